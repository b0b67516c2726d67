//! Navigation, completion and rename.

use exprls_syntax::TextRange;

use crate::aster::Aster;
use crate::script::testing::rename;
use crate::testing::analyze_at;
use crate::{Claim, Dialect, Role, Target};

#[test]
fn files_are_claimed_by_name() {
    assert_eq!(Aster.claim("a.ASTER", ""), Claim::ByName);
    assert_eq!(Aster.claim("notes", "N = 1"), Claim::Possible);
}

#[test]
fn mentions_ignore_case_and_keep_locals_and_functions_apart() {
    let (analysis, end) =
        analyze_at(&Aster, "n[1] = 1; DEFUN('N', 'n',\n N + 1); \"{n({'N'})}\"$0");
    let own =
        analysis.mentions(TextRange::up_to(end)).into_iter().filter_map(|it| match it.target {
            Target::Own(symbol, role) => Some((symbol.scope.parse::<usize>().unwrap(), role)),
            Target::BuiltIn(_) => None,
        });
    use Role::{Declaration, Read, Write};
    let expected =
        [(2, Write), (1, Declaration), (3, Declaration), (3, Read), (1, Read), (2, Read)];
    assert_eq!(own.collect::<Vec<_>>(), expected);
    assert_eq!(analysis.outline()[0].name, "N");
}

#[test]
fn rename_refuses_what_could_change_the_script() {
    assert_eq!(rename(&Aster, "$0A = 1; DEFUN('F', 'N', N + a)", "B"), Ok(()));
    assert_eq!(rename(&Aster, "INCLUDE('x'); DEFUN('F', 'N', $0N)", "M"), Ok(()));
    for (marked, new_name) in [
        ("$0A = 1; B = 2", "b"),
        ("$0A = 1", "in"),
        ("$0A = 1", "_PI_"),
        ("$0A = 1; {'A' & ''}", "B"),
        ("$0A = 1; INCLUDE('x')", "B"),
        ("$0A = 1; SHOW('a')", "B"),
        ("$0A + 1", "B"),
        ("DEFUN('$0F', 'N', N)", "LEN"),
        ("DEFUN('$0F', 'N', G(N))", "G"),
    ] {
        assert!(rename(&Aster, marked, new_name).is_err(), "{marked} to {new_name}");
    }
}

#[test]
fn completion_and_signature_help_work_in_half_typed_code() {
    let first = |marked| {
        let (analysis, offset) = analyze_at(&Aster, marked);
        analysis.completions(offset).map(|it| it.items[0].label.clone())
    };
    assert_eq!(first("Total = 1; \"sum {tot$0}\"").unwrap(), "Total");
    assert_eq!(first("DEFUN('F', 'WIDTH', 1 + wid$0").unwrap(), "WIDTH");
    assert_eq!(first("1 nand$0").unwrap(), "NAND");
    assert_eq!(first("\"tot$0\""), None);
    let call = |marked| {
        let (analysis, offset) = analyze_at(&Aster, marked);
        analysis.call_at(offset).map(|it| (it.signature, it.argument)).unwrap()
    };
    assert_eq!(call("POWER(LEN('a'), $0"), ("POWER(base, exponent)".into(), 1));
    assert_eq!(call("DEFUN('F', ('A', 'B'), A); F($0)"), ("F(A, B)".into(), 0));
    assert_eq!(call("IF(_TRUE_, A = 1; B = 2, $0"), ("IF(condition, then[, otherwise])".into(), 2));
}
