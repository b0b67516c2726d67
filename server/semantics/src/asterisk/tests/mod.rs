mod ael;
mod evaluation;
mod flow;
mod navigation;
mod reports;
mod robustness;
mod soundness;

use super::Host;
use crate::{Claim, Dialect};

#[test]
fn files_are_claimed_by_name_and_content() {
    let dialplan = "[office]\n exten => 100,1,Answer()\n";
    for (name, text, as_dialplan, as_ael) in [
        ("extensions_custom.conf", "", Claim::ByName, Claim::Foreign),
        ("routes.conf", dialplan, Claim::ByContent, Claim::Foreign),
        ("extensions.conf.sample", dialplan, Claim::ByContent, Claim::Foreign),
        ("pjsip.conf", "[200]\ntype=endpoint\n", Claim::Foreign, Claim::Foreign),
        ("nginx.conf", "server { listen 80; }\n", Claim::Foreign, Claim::Foreign),
        ("res_ldap.conf", "exten = AstExtension ; a, b\n", Claim::Foreign, Claim::Foreign),
        ("abc.ael2", dialplan, Claim::Foreign, Claim::ByName),
        ("", "context a {\n s => Answer();\n}", Claim::Possible, Claim::ByContent),
    ] {
        let claims = (Host::Dialplan.claim(name, text), Host::Ael.claim(name, text));
        assert_eq!(claims, (as_dialplan, as_ael), "{name}");
    }
}
