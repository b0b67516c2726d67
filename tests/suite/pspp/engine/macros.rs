//! Random macros, whose expansions must be those of the real `pspp`.

use std::sync::Arc;

use exprls_syntax::pspp::macros::{Macro, Macros};
use fastrand::Rng;

struct Generator {
    random: Rng,
    /// The arguments and variables that the body at hand can use.
    names: Vec<String>,
    /// How to call the macros so far.
    calls: Vec<String>,
}

impl Generator {
    fn pick(&mut self, all: &[&str]) -> String {
        all[self.random.usize(..all.len())].into()
    }

    fn word(&mut self) -> String {
        self.pick(&["a", "q1", "Age", "x_2", "7", "12", "1.5", "'b c'", "\"d\"", "'it''s'"])
    }

    fn words(&mut self) -> String {
        let all: Vec<String> = (0..self.random.usize(1..4)).map(|_| self.word()).collect();
        all.join(if self.random.u8(..6) == 0 { " + " } else { " " })
    }

    fn operand(&mut self, depth: u8) -> String {
        match self.random.u8(..if depth == 0 { 5 } else { 13 }) {
            0..3 if !self.names.is_empty() => {
                self.names[self.random.usize(..self.names.len())].clone()
            }
            0..5 => self.word(),
            5 => {
                format!("!QUOTE(!CONCAT({}, {}))", self.operand(depth - 1), self.operand(depth - 1))
            }
            6 => format!("!CONCAT(v, !LENGTH({}), '_r')", self.operand(depth - 1)),
            7 => format!(
                "!QUOTE(!SUBSTR(!UNQUOTE({}), {}, {}))",
                self.operand(depth - 1),
                self.random.u8(1..4),
                self.random.u8(..4)
            ),
            8 => format!("!INDEX({}, {})", self.operand(depth - 1), self.pick(&["a", "1", "c"])),
            9 => format!("!QUOTE(!UPCASE({}))", self.operand(depth - 1)),
            10 => format!(
                "{}('p q2 3')",
                self.pick(&["!HEAD", "!TAIL", "!UNQUOTE", "!UPCASE", "!EVAL"])
            ),
            11 => self.pick(&["!NULL", "!QUOTE(!BLANKS(2))"]),
            _ => format!("!QUOTE({})", self.operand(depth - 1)),
        }
    }

    fn condition(&mut self) -> String {
        let test = format!(
            "{} {} {}",
            self.operand(1),
            self.pick(&["!EQ", "!NE", "=", "<", "!GE", "!GT", "<>"]),
            self.operand(1)
        );
        match self.random.u8(..6) {
            0 => format!("!NOT ({test})"),
            1 => format!("{test} {} {}", self.pick(&["!AND", "!OR"]), self.condition()),
            _ => test,
        }
    }

    fn body(&mut self, depth: u8) -> String {
        let parts: Vec<String> = (0..self.random.usize(1..4)).map(|_| self.part(depth)).collect();
        parts.join(" ")
    }

    fn part(&mut self, depth: u8) -> String {
        let name = format!("!k{}", self.names.len());
        let head = match self.random.u8(..if depth == 0 { 4 } else { 10 }) {
            0 if !self.calls.is_empty() => {
                return self.calls[self.random.usize(..self.calls.len())].clone();
            }
            0..4 => return self.operand(2),
            4 | 5 => {
                return format!(
                    "!IF ({}) !THEN {} !ELSE {} !IFEND",
                    self.condition(),
                    self.body(depth - 1),
                    self.body(depth - 1)
                );
            }
            6 => format!("!LET {name} = !QUOTE({})", self.operand(1)),
            7 => format!(
                "!DO {name} = {} !TO {} !BY {}",
                self.random.u8(..3),
                self.random.u8(..5),
                self.pick(&["1", "2", "0.5"])
            ),
            _ => format!(
                "!DO {name} !IN ({})",
                if self.random.bool() { "'m n 4'".into() } else { self.pick(&["!NULL", "z"]) }
            ),
        };
        self.names.push(name);
        let body = self.body(depth - 1);
        self.names.pop();
        format!("{head} {body}{}", if head.starts_with("!DO") { " !DOEND" } else { "" })
    }

    /// A definition without its `!ENDDEFINE`. Its call is added to `calls`.
    fn definition(&mut self) -> String {
        let name = format!("!m{}", self.calls.len());
        let (mut parameters, mut call, positional) =
            (Vec::new(), name.clone(), self.random.usize(..3));
        self.names.clear();
        for index in 0..positional + self.random.usize(..3) {
            let (extent, argument) = match self.random.u8(..4) {
                0 => ("!TOKENS(1)", self.word()),
                1 => ("!TOKENS(2)", format!("{} {}", self.word(), self.word())),
                2 => ("!CHAREND('/')", self.words() + " /"),
                _ => ("!ENCLOSE('(', ')')", format!("({})", self.words())),
            };
            if index < positional {
                parameters.push(format!("!POSITIONAL {extent}"));
                self.names.extend([format!("!{}", index + 1), "!*".into()]);
                call += &format!(" {argument}");
            } else {
                parameters.push(format!("key{index} = !DEFAULT({}) {extent}", self.words()));
                self.names.push(format!("!key{index}"));
                call += &if self.random.bool() {
                    format!(" key{index} = {argument}")
                } else {
                    String::new()
                };
            }
        }
        // Against its manual and IBM's, PSPP lets `!*` take in named arguments too.
        self.names.retain(|it| it != "!*" || parameters.len() == positional);
        let definition = format!("DEFINE {name} ({}) {} ", parameters.join(" / "), self.body(2));
        self.calls.push(call);
        definition
    }
}

#[test]
fn random_macros_expand_as_in_pspp() {
    // PSPP prints each string in the quotes that it needs, and sets blanks of its own.
    let tokens = |text: &str| {
        let parse = exprls_syntax::Parse::new(
            &exprls_syntax::pspp::BARE_GRAMMAR,
            text.trim_end().trim_end_matches('.'),
        );
        let all = parse.syntax().descendants_with_tokens().filter_map(|it| it.into_token());
        let shown = |text: &str| match text.starts_with(['\'', '"']) {
            true => format!("{:?}", exprls_syntax::pspp::string_value(text)),
            false => text.into(),
        };
        all.filter(|it| !it.kind().is_trivia()).map(|it| shown(it.text())).collect::<Vec<_>>()
    };
    let mut failures = Vec::new();
    for seed in 0..150 {
        let mut generator =
            Generator { random: Rng::with_seed(seed), names: Vec::new(), calls: Vec::new() };
        let (mut macros, mut syntax) = (Macros::default(), String::new());
        for _ in 0..4 {
            let definition = generator.definition();
            macros.define(Arc::new(Macro::parse(&definition).expect(&definition)));
            syntax += &format!("{definition}!ENDDEFINE.\n");
        }
        let calls: Vec<String> =
            generator.calls.iter().map(|it| format!("begins {it} ends.")).collect();
        syntax += &format!("DEBUG EXPAND.\n{}\n", calls.join("\n"));
        let (printed, _) = super::run_pspp_2(&syntax);
        // A lone quote that `!LET` has laid bare is a fault for both.
        if printed.contains("Unterminated string") {
            continue;
        }
        let expand = |it: &String| tokens(&macros.expand(it, &mut 1_000_000).unwrap().text);
        let (ours, theirs): (Vec<_>, Vec<_>) = (
            calls.iter().flat_map(expand).collect(),
            printed.lines().filter(|it| !it.starts_with("note: ")).flat_map(tokens).collect(),
        );
        let is_own = |it: &&String| !matches!(it.as_str(), "begins" | "ends");
        if ours.iter().filter(is_own).ne(theirs.iter().filter(is_own)) {
            let ours: Vec<_> =
                calls.iter().map(|it| macros.expand(it, &mut 1_000_000).unwrap().text).collect();
            failures.push(format!("{syntax}PSPP: {}\ngave: {}", theirs.join(" "), ours.join("\n")));
        }
    }
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} disagree, such as\n{}",
        failures.len(),
        failures[..failures.len().min(3)].join("\n\n")
    );
}
