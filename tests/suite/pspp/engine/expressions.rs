//! Random expressions, made by filling the holes of templates.

/// In a template, `N` is a number, `C` a condition, `S` a string, `I` a small whole number, `R` a
/// literal, `D` a date, `P` a probability, `A` a shape, `U` a unit, and `F` and `T` are formats.
const NUMBERS: &str = "%N + %N;%N - %N;%N * %N;%N / %N;(%N + %N) * %N;-(%N);(%N) ** 2;(%N) ** -1;(%N) ** (%I);%I ** %I ** 2;(%C);\
    ABS(%N);SQRT(%N);LN(%N);LG10(%N);EXP(%I);MOD(%R, %R);MOD10(%R);RND(%N);TRUNC(%N);RND(%N, %R);TRUNC(%R, 0.25);SUM(%N, %N, %N);\
    MEAN.2(%N, %N, %N);MEDIAN(%R, %R, %R, %R);MIN(%N, %N);MAX(%N, %N, %N);SD(%R, %R, %R);VARIANCE(%R, %R);NMISS(%N, %N);NVALID(%N, %N);\
    LENGTH(%S);INDEX(%S, %S);RINDEX(%S, %S);INDEX(%S, %S, %I);RINDEX(%S, %S, %I)";

const CONDITIONS: &str = "%N = %N;%N <> %N;%N < %N;%N LE %N;%N > %N;%N >= %N;%S = %S;%S < %S;%S GE %S;%C AND %C;%C OR %C;(%C) & (%C);\
    NOT (%C);%I OR %C;%I < %I < %I;MISSING(%N);SYSMIS(%N);ANY(%N, %I, %I);ANY(%S, %S, %S);RANGE(%N, %I, %R);RANGE(%I, %I, %I, %I, %I);RANGE(%S, %S, %S)";

const STRINGS: &str = "CONCAT(%S, %S);UPCASE(%S);LOWER(%S);LTRIM(%S);RTRIM(%S);LTRIM(%S, %S);RTRIM(%S, %S);SUBSTR(%S, %I);SUBSTR(%S, %I, %I);\
    LPAD(%S, %I);RPAD(%S, %I, %S);REPLACE(%S, %S, %S);REPLACE(%S, 'a', %S, %I);STRUNC(%S, %I);MIN(%S, %S);MAX(%S, %S)";

const OTHERS: &str = "STRING(%R, %F);STRING(%R * 1000, %F);STRING(%R / 7, %F);STRING(%R * 1E9, %F);STRING(%D, %T);STRING(%R * 1000, %T);\
    NUMBER(STRING(%R, %F), %F);NUMBER(LTRIM(STRING(%R * 100, %F)), %F);NUMBER(STRING(%D, %T), %T);NUMBER(%S, %F);\
    SIN(%R);COS(%R);TAN(%R);ARSIN(%P);ACOS(%R);ATAN(%R);LNGAMMA(%R);CFVAR(%R, %R, %R);MBLEN.BYTE(%S, %I);\
    DATEDIFF(%D, %D, %U);DATESUM(%D, %R, %U);DATESUM(%D, %I, %U, 'rollover');DATE.DMY(%I * 4, %I + 5, 2000 + %I);DATE.MOYR(%R, 1999);\
    DATE.QYR(%I, 2001);DATE.WKYR(%I * 7, 1950);DATE.YRDAY(2004, %I * 50);YRMODA(%I * 9, %I, %I);TIME.HMS(%I, %I, %R);CTIME.DAYS(%R);\
    XDATE.YEAR(%D);XDATE.QUARTER(%D);XDATE.MONTH(%D);XDATE.MDAY(%D);XDATE.JDAY(%D);XDATE.WEEK(%D);XDATE.WKDAY(%D);XDATE.DATE(%D);\
    XDATE.HOUR(%D);XDATE.MINUTE(%R);XDATE.TDAY(%R);%N + %S;ABS(%N, %N);(%N;%C AND;SUM(%N %I);\
    CDF.NORMAL(%I, %I, %A);PDF.NORMAL(%I, %I, %A);IDF.NORMAL(%P, %I, %A);CDFNORM(%I);PROBIT(%P);CDF.T(%I, %A);PDF.T(%I, %A);IDF.T(%P, 1 + %A);\
    CDF.CHISQ(%I, %A);PDF.CHISQ(%I, %A);IDF.CHISQ(%P, 1 + %A);SIG.CHISQ(%I, %A);CDF.F(%I, %A, %A);PDF.F(%A, %A, %A);SIG.F(%I, %A, %A);\
    IDF.BETA(%P, 1 + %A, 1 + %A);IDF.F(%P, 2 + %A, 2 + %A);\
    CDF.BETA(%P, %A, %A);PDF.BETA(%P, %A, %A);CDF.GAMMA(%I, %A, %A);PDF.GAMMA(%I, %A, %A);IDF.GAMMA(%P, 1 + %A, %A);\
    CDF.EXP(%I, %A);PDF.EXP(%I, %A);IDF.EXP(%P, %A);CDF.WEIBULL(%I, %A, %A);PDF.WEIBULL(%I, %A, %A);IDF.WEIBULL(%P, %A, %A);\
    CDF.LNORMAL(%I, %A, %A);PDF.LNORMAL(%I, %A, %A);IDF.LNORMAL(%P, %A, %A);CDF.PARETO(%I, %A, %A);PDF.PARETO(%I, %A, %A);IDF.PARETO(%P, %A, %A);\
    CDF.CAUCHY(%I, %I, %A);PDF.CAUCHY(%I, %I, %A);IDF.CAUCHY(%P, %I, %A);CDF.LAPLACE(%I, %I, %A);PDF.LAPLACE(%I, %I, %A);IDF.LAPLACE(%P, %I, %A);\
    CDF.LOGISTIC(%I, %I, %A);PDF.LOGISTIC(%I, %I, %A);IDF.LOGISTIC(%P, %I, %A);CDF.UNIFORM(%I, %I, %I);PDF.UNIFORM(%I, %I, %I);IDF.UNIFORM(%P, %I, %I);\
    CDF.RAYLEIGH(%I, %A);PDF.RAYLEIGH(%I, %A);IDF.RAYLEIGH(%P, %A);PDF.BVNOR(%I, %I, %P);CDF.BERNOULLI(%I, %P);PDF.BERNOULLI(%I, %P);\
    CDF.BINOM(%I, %I, %P);PDF.BINOM(%I, %I, %P);CDF.POISSON(%I, %A);PDF.POISSON(%I, %A);CDF.GEOM(%I, %P);PDF.GEOM(%I, %P);\
    CDF.NEGBIN(%I, 1 + ABS(%I), %P);PDF.NEGBIN(%I, 1 + ABS(%I), %P);CDF.HYPER(%I, 12, %I, %I);PDF.HYPER(%I, 12, %I, %I)";

pub(super) struct Generator {
    pub(super) random: fastrand::Rng,
    /// What may stand for a number and for a string, besides literals.
    pub(super) numbers: Vec<String>,
    pub(super) strings: Vec<String>,
}

impl Generator {
    pub(super) fn new(seed: u64) -> Generator {
        Generator {
            random: fastrand::Rng::with_seed(seed),
            numbers: Vec::new(),
            strings: Vec::new(),
        }
    }

    pub(super) fn any(&mut self) -> String {
        let template = self.pick(&[NUMBERS, CONDITIONS, STRINGS, OTHERS, OTHERS].join(";"));
        self.fill(&template, 2)
    }

    pub(super) fn pick(&mut self, choices: &str) -> String {
        self.random.choice(choices.split(';').collect::<Vec<_>>()).unwrap().into()
    }

    pub(super) fn fill(&mut self, template: &str, depth: usize) -> String {
        let mut pieces = template.split('%');
        let mut filled = pieces.next().unwrap().to_owned();
        for piece in pieces {
            filled += &self.hole(&piece[..1], depth);
            filled += &piece[1..];
        }
        filled
    }

    fn hole(&mut self, kind: &str, depth: usize) -> String {
        let is_leaf = depth == 0 || self.random.u8(..3) == 0;
        let is_variable = is_leaf && !self.numbers.is_empty() && self.random.u8(..4) > 0;
        let template = match kind {
            "N" if is_variable => self.random.choice(&self.numbers).unwrap().clone(),
            "S" if is_variable => self.random.choice(&self.strings).unwrap().clone(),
            "N" if is_leaf => self.pick("%R;%I"),
            "S" if is_leaf => self.pick("'';' ';'a';'ab';'banana';'Ab  ';' an';'12';'-3.5';'1e2'"),
            "C" if is_leaf => self.pick("%N > %I;%N = %I"),
            "N" => self.pick(NUMBERS),
            "C" => self.pick(CONDITIONS),
            "S" => self.pick(STRINGS),
            "I" => self.pick("0;1;1;2;2;3;4;5;7;-1;$SYSMIS"),
            "R" if self.random.u8(..6) == 0 => "%I".into(),
            "R" => (f64::from(self.random.i32(-5_000..20_000)) / 10f64.powi(self.random.i32(1..4)))
                .to_string(),
            "P" => self.pick("0;0.01;0.13;0.3;0.55;0.72;0.9;0.999;1;1.5"),
            "A" => self.pick("0.5;1;1.7;2;3;4.25;9"),
            "U" => self.pick(
                "'years';'quarters';'months';'weeks';'DAYS';'hours';'minutes';'seconds';'eons'",
            ),
            "D" => {
                let [day, month, year, second] =
                    [1..32, 1..13, 1890..2080, 0..86_400].map(|it| self.random.u32(it));
                format!("DATE.DMY({day}, {month}, {year}) + {second}")
            }
            "F" => format!(
                "{}{}.{}",
                self.pick("F;F;COMMA;DOT;DOLLAR;PCT;E;N"),
                self.random.u8(1..15),
                self.random.u8(..4)
            ),
            _ => {
                let family = self.pick("DATE;ADATE;EDATE;SDATE;JDATE;QYR;MOYR;WKYR;DATETIME;YMDHMS;TIME;DTIME;MTIME;WKDAY;MONTH");
                format!("{family}{}{}", self.random.u8(5..25), self.pick(";;;;.2"))
            }
        };
        self.fill(&template, depth.saturating_sub(1))
    }
}
