//! Examples and traps of the functions that people meet first.

use crate::Example;

#[rustfmt::skip]
static EXAMPLES: &[(&str, &[Example], &str)] = &[
    ("abs", &[Example("abs(-6)", "6")], "It takes integers only, so a real loses its fraction. Use `fabs` for reals."),
    ("min", &[Example("min(4, 9)", "4")], "It takes integers only, so a real loses its fraction. Use `fmin` for reals."),
    ("max", &[Example("max(.5, .7)", "0")], "It takes integers only, so a real loses its fraction. Use `fmax` for reals."),
    ("real", &[Example("real(7) / 2", "3.5")], ""),
    ("pow", &[Example("pow(2, 5)", "32")], ""),
    ("sqrt", &[Example("sqrt(6.25)", "2.5"), Example("sqrt(-1)", "domain error")], ""),
    ("floor", &[Example("floor(-2.5)", "-3")], ""),
    ("gcd", &[Example("gcd(33, 77)", "11")], ""),
    ("cut", &[Example("cut(\"knights\", 1, 5)", "\"night\"")], "The position -1 is the end of the text, not its last byte."),
    ("itoa", &[Example("itoa(-12)", "\"-12\"")], ""),
    ("atoi", &[Example("atoi(\"2047\") + 1", "2048"), Example("atoi(\"12 kg\")", "not a number")], ""),
    ("match", &[Example("match(\"*.txt\", \"a.txt\")", "0")], "0 means that the text fits."),
    ("o_real", &[Example("o_real(2, 2.999)", "prints \"2.99\"")], "It cuts decimals off, and does not round."),
    ("o_form", &[Example("o_form(\"~ is /w4/\", \"n\", 7)", "prints \"n is    7\"")], "A `/` starts a directive. Write `%/` for a slash."),
    ("l_append", &[Example("list(1).append(2, \"a\")", "list(1, 2, \"a\")")], "It stores a copy of a list or record. `lb_link` shares it."),
    ("l_ucall", &[Example("list(1, 2).ucall(o_, 1, \" \")", "prints \" 1 2\"")], ""),
    ("apply", &[Example("max.apply(8)(3)", "8")], ""),
    ("trap_q", &[Example("trap_q(atoi, \"x\")", "-1")], ""),
];

pub(super) fn of(name: &str) -> (&'static [Example], &'static str) {
    EXAMPLES.iter().find(|it| it.0 == name).map_or((&[], ""), |it| (it.1, it.2))
}
