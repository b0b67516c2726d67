//! Faults that people have reported: what each comes to, and what it comes to after our fix.

use exprls_syntax::{Edit, TextRange, TextSize};

use crate::asterisk::Host;
use crate::testing::{analyze, check_quiet};
use crate::{Outcome, Request, Sample};

fn value(text: &str, trial: &[Sample]) -> String {
    let analysis = analyze(&Host::Dialplan, text);
    let range = analysis.sites(TextRange::up_to(TextSize::of(text)))[0].range;
    match analysis.evaluate(&Request { range, trial, wants_steps: false }).outcome {
        Outcome::Value(value) => value.text,
        Outcome::Error { message, .. } => message,
        other => panic!("{text}: {other:?}"),
    }
}

#[track_caller]
fn check(expression: &str, vars: &[(&str, &str)], before: &str, after: &str) {
    let trial: Vec<Sample> = vars.iter().map(|(name, value)| Sample::new(name, value)).collect();
    let text = format!("exten => s,1,GotoIf({expression}?shut,1)");
    let broken = value(&text, &trial);
    assert!(broken.contains(&format!("It takes {before} ")), "{broken}");
    let fixed = Edit::apply(&text, &analyze(&Host::Dialplan, &text).findings()[0].fixes[0].edits);
    assert_eq!(value(&fixed, &trial), after, "{fixed}");
    check_quiet(&Host::Dialplan, &fixed);
}

#[test]
fn each_report_is_found_and_mended() {
    let captures = r#"$[$["${A}" : "(x|y)"] & $["${B}" : "(x|y)"]]"#;
    check(captures, &[("A", "a"), ("B", "b")], "empty text", "0");
    check(r#"$[${L} =~ ",55"]"#, &[("L", "1,T55")], "`1`", "0");
    check("$[${CLOSED} = TRUE]", &[("CLOSED", "")], "empty text", "0");
    check("$[${CALLERID(num)} = 100]", &[("CALLERID(num)", "Not known")], "`Not`", "0");
    check(r#"$["${A}"="" & ${Q}=""]"#, &[("A", ""), ("Q", "")], "`0`", "1");
}

#[test]
fn what_a_placeholder_touches_is_skipped() {
    let template = "\
[general]
[ext{$phone.number}]
{foreach from=$routes item=route}
exten => {$route.number},1,Set(A={literal}${IF($[1 = {/literal}{$route.id}]?a:b)})
{/foreach}
{% if open %}
exten => s,1,GotoIf($[{{ count }} > ]?gone)
{% else %}
exten => s,1,Dial(<%= trunk %>/${EXTEN}
<% routes.each do |route|
   route.check
%>
 same => n,Goto(elsewhere,s,1)
";
    check_quiet(&Host::Dialplan, template);
}
