//! The functions of `AGGREGATE`.

pub(crate) struct Aggregate {
    pub(crate) name: &'static str,
    pub(crate) makes: Makes,
    pub(crate) takes: Takes,
    /// How many values follow the variables.
    pub(crate) bounds: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Makes {
    Number,
    /// A variable like its source, with the same labels and missing values.
    Copy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Takes {
    Numbers,
    Variables,
    /// Variables, or none.
    Anything,
}

const fn number(name: &'static str, takes: Takes, bounds: usize) -> Aggregate {
    Aggregate { name, makes: Makes::Number, takes, bounds }
}

const fn copy(name: &'static str) -> Aggregate {
    Aggregate { name, makes: Makes::Copy, takes: Takes::Variables, bounds: 0 }
}

/// Those with bounds count the cases above (`GT`), below (`LT`), within (`IN`) or outside (`OUT`) them,
/// as a percentage (`P`), a fraction (`F`) or a count (`C`).
pub(crate) static AGGREGATES: &[Aggregate] = &[
    number("SUM", Takes::Numbers, 0),
    number("MEAN", Takes::Numbers, 0),
    number("MEDIAN", Takes::Numbers, 0),
    number("SD", Takes::Numbers, 0),
    copy("MAX"),
    copy("MIN"),
    copy("FIRST"),
    copy("LAST"),
    number("N", Takes::Anything, 0),
    number("NU", Takes::Anything, 0),
    number("NMISS", Takes::Variables, 0),
    number("NUMISS", Takes::Variables, 0),
    number("PGT", Takes::Variables, 1),
    number("PLT", Takes::Variables, 1),
    number("PIN", Takes::Variables, 2),
    number("POUT", Takes::Variables, 2),
    number("FGT", Takes::Variables, 1),
    number("FLT", Takes::Variables, 1),
    number("FIN", Takes::Variables, 2),
    number("FOUT", Takes::Variables, 2),
    number("CGT", Takes::Variables, 1),
    number("CLT", Takes::Variables, 1),
    number("CIN", Takes::Variables, 2),
    number("COUT", Takes::Variables, 2),
];

impl Aggregate {
    /// `key` is in upper case.
    pub(crate) fn named(key: &str) -> Option<&'static Aggregate> {
        let exact = AGGREGATES.iter().find(|it| it.name == key);
        exact.or_else(|| AGGREGATES.iter().find(|it| exprls_syntax::pspp::is_word(key, it.name)))
    }
}
