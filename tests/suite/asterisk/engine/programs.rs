//! Writes random dialplans and AEL. Every loop ends, and every jump goes forward or to a later context.

use fastrand::Rng;

const NAMES: &[&str] = &["A", "B", "C"];
const TEXTS: &[&str] = &[
    "", "7", "0042", "-3", "2.5", "a-b-c", "x", "Main St", "b-a", "SIP/200", "Zoë", "a,b", "\"q\"",
    " p ",
];
const PATTERNS: &[&str] = &[
    "200",
    "2-01",
    "_2XX",
    "_2X.",
    "_X.",
    "_X!",
    "_NXX",
    "_[2-4]0X",
    "_[135]XX",
    "_[234]0X",
    "_Z[0-4].",
    "_2XX/555.",
    "200/_5X.",
    "_[*#]X.",
    "_x0z",
    "_20[1-3]!",
    "_XXX/",
];
pub(super) const NUMBERS: &[&str] = &["200", "201", "304", "2", "*97", "51234", "20-2", "999"];

/// `@` stands for a variable's name, and `%` for a value.
const VALUES: &[&str] = &[
    "${@}",
    "${@}",
    "${@:1}",
    "${@:-2:1}",
    "${EXTEN}",
    "${EXTEN:1}",
    "${CONTEXT}",
    "${ARG1}",
    "${ARG2}",
    "${ARGC}",
    "${G}",
    "${GOSUB_RETVAL}",
    "${CALLERID(num)}",
    "${CALLERID(name)}",
    "${CALLERID(all)}",
    "${LEN(%)}",
    "${CUT(@,-,2)}",
    "${FIELDQTY(@,-)}",
    "${FIELDNUM(@,-,B)}",
    "${LISTFILTER(@,-,b)}",
    "${REPLACE(@,a-,_)}",
    "${REPLACE(@,0)}",
    "${STRREPLACE(@,-,+=,1)}",
    "${TOUPPER(%)}",
    "${FILTER(0-9,%)}",
    "${URIENCODE(%)}",
    "${URIDECODE(a%20b)}",
    "${BASE64_ENCODE(x%)}",
    "${BASE64_DECODE(aGk=)}",
    "${MD5(x%)}",
    "${SHA1(x%)}",
    "${QUOTE(x%)}",
    "${CSV_QUOTE(%)}",
    "${KEYPADHASH(%)}",
    "${PASSTHRU(%):1}",
    "${ISNULL(%)}",
    "${SPRINTF(%%05d|%%-4s|%%x,${LEN(%)},x${@:0:1},255)}",
    "${SPRINTF(%%+.2f %%3.3d%%%%,2.675,7)}",
    "${SORT(a:2,b:${LEN(%)}.5,c:1)}",
    "${POP(@,-)}",
    "${SHIFT(@,-)}",
    "${SHIFT(@)}",
    "${INC(N)}",
    "${DEC(N)}",
    "${HASH(h,k)}",
    "${HASHKEYS(h)}",
    "${DB(f/k)}",
    "${DB_EXISTS(f/l)}",
    "${DB_DELETE(f/k)}",
    "${DB_RESULT}",
    "${GLOBAL(G)}",
    "${LOCAL(@)}",
    "${LOCAL_PEEK(1,ARG1)}",
    "${SET(@=v${LEN(%)})}",
    "${IF($[${LEN(%)} > 2]?yes:no)}",
    "${MATH(${LEN(%)}*1.5)}",
    "$[${LEN(%)} + 1]",
    "${DIALPLAN_EXISTS(second,${EXTEN},2)}",
    "${STRFTIME(1766597400,Europe/Oslo,%%a %%-d %%b %%y %%H:%%M %%z %%j %%u %%V)}",
    "${STRFTIME(86399,UTC)}",
    "${STRPTIME(2026-07-01 12:30:00,America/New_York,%%Y-%%m-%%d %%H:%%M:%%S)}",
    "${IFTIME(*,*,*,*?in:out)}",
    "${CHANNEL(language)}",
    "${HANGUPCAUSE}",
    "${EVAL(${DOLLAR}{N})}",
    "${TRYSTATUS}",
];
/// Asterisk 16 lacks these, or is older than their present form.
const NEW_VALUES: &[&str] = &[
    "${TRIM(%)}",
    "${LTRIM(%)}",
    "${MAX(3,${LEN(%)}.5)}",
    "${MIN(3,${LEN(%)})}",
    "${ABS(-${LEN(%)})}",
    "${VARIABLE_EXISTS(@)}",
    "${STRBETWEEN(N,w)}",
    "${STACK_PEEK(1,c,1)}",
    "${EVAL_EXTEN(table,${EXTEN},1)}",
];
const MACRO_VALUES: &[&str] =
    &["${MACRO_EXTEN}", "${MACRO_CONTEXT}", "${MACRO_DEPTH}", "${MACRO_PRIORITY}"];
const STEPS: &[&str] = &[
    "NoOp(%|%)",
    "NoOp(%)",
    "Verbose(9,%)",
    "Set(@=%)",
    "Set(@=%)",
    "Set(__@=%)",
    "Set(_@=%)",
    "MSet(@=%,@=y)",
    "Set(ARRAY(A,B)=%,%)",
    "Set(PUSH(@,-)=%)",
    "Set(UNSHIFT(@)=%)",
    "Set(HASH(h,k)=%)",
    "Set(HASH(h,l${N})=%)",
    "ClearHash(h)",
    "Set(DB(f/k)=%)",
    "Set(DB(f/l)=1)",
    "Set(CALLERID(num)=${LEN(%)})",
    "Set(CALLERID(name)=%)",
    "Set(CALLERID(all)=\"Al B\" <555-01>)",
    "Set(CALLERID(all)=Al)",
    "ExecIf(~?Set(@=%):NoOp(%))",
    "ExecIf(~?Set(@=%))",
    "Exec(Set(@=%))",
    "TryExec(Nope())",
    "ExecIfTime(*,*,*,*?Set(@=t))",
];
const DIALS: &[&str] = &[
    "answers",
    "busy",
    "full",
    "hangs-up",
    "rejects",
    "falls",
    "absent",
    "answers@legs&Local/busy",
    "busy@legs&Local/full",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Current,
    WithMacros,
    WithKeys,
}

pub(super) struct Writer {
    pub(super) random: Rng,
    pub(super) kind: Kind,
    pub(super) labels: usize,
}

impl Writer {
    fn pick(&mut self, all: &[&'static str]) -> &'static str {
        all[self.random.usize(..all.len())]
    }

    /// `~` stands for a condition, and `%%` for `%`.
    fn fill(&mut self, template: &str, depth: u32) -> String {
        let template = template.replace("%%", "\0").replace("%20", "\x0020");
        let fill = |this: &mut Self, character| match character {
            '@' => this.pick(NAMES).into(),
            '%' => this.value(depth),
            '~' => this.condition(),
            '\0' => "%".into(),
            other => String::from(other),
        };
        template.chars().map(|it| fill(self, it)).collect()
    }

    fn value(&mut self, depth: u32) -> String {
        let template = match (self.random.u8(..10), self.kind) {
            _ if depth > 1 => "${@}",
            (0..3, _) => return self.pick(TEXTS).into(),
            (3, Kind::WithMacros) => self.pick(MACRO_VALUES),
            (3, _) => self.pick(NEW_VALUES),
            _ => self.pick(VALUES),
        };
        // Calls with keys run side by side, and would share the database.
        let is_shared = self.kind == Kind::WithKeys && template.contains("DB");
        self.fill(if is_shared { "${@}" } else { template }, depth + 1)
    }

    fn test(&mut self) -> String {
        let test = self.pick(&[
            "${LEN(%)} > 2",
            "${LEN(%)} % 2",
            "${ISNULL(${@})}",
            "\"${EXTEN:0:1}\" = \"2\"",
            "1",
            "0",
        ]);
        self.fill(&test.replace(" % ", " %% "), 1)
    }

    fn condition(&mut self) -> String {
        format!("$[{}]", self.test())
    }

    fn plain_step(&mut self) -> String {
        let step = self.pick(STEPS);
        self.fill(
            if self.kind == Kind::WithKeys && step.contains("DB") { "NoOp()" } else { step },
            0,
        )
    }

    fn name(&mut self) -> String {
        self.labels += 1;
        format!("l{}", self.labels)
    }

    /// Lines without their `same => n`. `level` counts the routines that have called this one.
    fn lines(&mut self, depth: u32, level: u32, is_in_loop: bool) -> Vec<String> {
        let mut lines = Vec::new();
        for _ in 0..self.random.usize(1..5) {
            let (name, condition) = (self.name(), self.condition());
            let step = |text: String| format!(",{text}");
            match (self.random.u8(..22), self.kind) {
                (0 | 1, _) if depth < 2 => {
                    lines.extend(
                        [format!("Set({name}=0)"), format!("While($[${{INC({name})}} < 3])")]
                            .map(step),
                    );
                    lines.extend(self.lines(depth + 1, level, true));
                    lines.push(",EndWhile()".into());
                }
                (2 | 3, _) if depth < 2 => {
                    lines
                        .push(step(format!("GotoIf({condition}?{}{name})", self.pick(&["", ":"]))));
                    lines.extend(self.lines(depth + 1, level, is_in_loop));
                    lines.push(format!("({name}),NoOp()"));
                }
                (4 | 5, Kind::Current) if depth < 2 => {
                    lines.push(step(format!("If({condition})")));
                    for divider in [
                        format!("ElseIf({})", self.condition()),
                        "ExitIf()".into(),
                        "Else()".into(),
                    ] {
                        lines.extend(self.lines(2, level, false));
                        lines.extend(self.random.bool().then(|| step(divider)));
                    }
                    lines.push(",EndIf()".into());
                }
                (4..8, Kind::WithMacros) if level < 2 => {
                    let arguments = self.fill("%,%", 0);
                    lines.push(step(match self.random.bool() {
                        true => format!("Macro(m{level},{arguments})"),
                        false => format!("MacroIf({condition}?m{level},1:m1)"),
                    }));
                }
                (8, Kind::WithMacros) if level > 0 => {
                    let exit = self.pick(&[
                        "MacroExit()",
                        "Goto(last,s,1)",
                        "Hangup()",
                        "Set(MACRO_OFFSET=1)",
                    ]);
                    lines.push(step(format!("ExecIf({condition}?{exit})")));
                }
                (4..8, Kind::WithKeys) => lines.push(step(
                    self.fill("Read(@,,2,,,2)", 0) + "\n same => n,NoOp(${READSTATUS})",
                )),
                (9 | 10, _) if level < 2 => {
                    let arguments = self.pick(&["(%,%)", "(%)", "", "()"]);
                    let target = format!("sub,s{level},1{}", self.fill(arguments, 0));
                    lines.push(step(if self.random.bool() {
                        format!("Gosub({target})")
                    } else {
                        format!("GosubIf({condition}?{target})")
                    }));
                }
                (11, _) if is_in_loop => lines.push(step(format!(
                    "ExecIf({condition}?{}())",
                    self.pick(&["ExitWhile", "ContinueWhile"])
                ))),
                (12, _) if level > 0 => lines.push(step(self.fill("Set(LOCAL(@)=%)", 0))),
                (13, _) if level == 0 => {
                    lines.push(step(self.fill("Set(CHANNEL(hangup_handler_push)=sub,s1,1(%))", 0)))
                }
                (14, Kind::Current) if level == 0 && depth == 0 => {
                    let options = self.pick(&[
                        "g",
                        "",
                        "gB(sub^s1^1(p^q))",
                        "gU(callee^CONTINUE)",
                        "U(callee^GOTO:last)",
                    ]);
                    lines.extend(
                        [
                            format!("Dial(Local/{}@legs,5,{options})", self.pick(DIALS)),
                            "NoOp(${DIALSTATUS})".into(),
                            "Hangup(16)".into(),
                        ]
                        .map(step),
                    );
                }
                _ => lines.push(step(self.plain_step())),
            }
        }
        lines
    }

    fn extension(&mut self, name: &str, level: u32, endings: &[&'static str]) -> String {
        let mut lines = self.lines(0, level, false);
        let ending = self.pick(endings);
        lines.extend((!ending.is_empty()).then(|| format!(",{}", self.fill(ending, 0))));
        let start = "Set(CHANNEL(language)=en)";
        lines.iter().fold(format!("exten => {name},1,{start}\n"), |text, line| {
            format!("{text} same => n{line}\n")
        })
    }

    pub(super) fn dialplan(&mut self) -> String {
        let mut text = "[globals]\nG=SIP/9\nN=5\nDOLLAR=$\n".to_string();
        let endings = [
            "Hangup()",
            "Hangup(17)",
            "",
            "Goto(last,s,1)",
            "Goto(last,nowhere,1)",
            "Goto(nolabel)",
            "Return()",
            "Goto(+2)",
        ];
        let menu = ["Goto(menu,s,1)"];
        for (context, includes) in [("start", "first second"), ("first", "second"), ("second", "")]
        {
            text += &format!("[{context}]\n");
            text.extend(
                includes
                    .split_whitespace()
                    .filter(|_| self.random.u8(..4) > 0)
                    .map(|it| format!("include => {it}\n")),
            );
            for pattern in self.random.choose_multiple(PATTERNS, 3) {
                text += &self.extension(
                    pattern,
                    0,
                    if self.kind == Kind::WithKeys { &menu } else { &endings },
                );
            }
        }
        for (context, special) in [
            ("start", "h"),
            ("start", "i"),
            ("last", "h"),
            ("last", "i"),
            ("last", "e"),
            ("menu", "i"),
            ("menu", "t"),
        ] {
            if self.random.u8(..3) > 0 {
                text += &format!(
                    "[{context}]\nexten => {special},1,NoOp(${{INVALID_EXTEN}} ${{A}} ${{CONTEXT}})\n"
                );
            }
        }
        text += &format!(
            "[last]\n{}[sub]\n",
            self.extension("s", 2, &["Hangup()", ""]).replace("LOCAL(", "GLOBAL(X")
        );
        text += &(self.extension("s0", 1, &["Return(%)", "Return()"])
            + &self.extension("s1", 2, &["Return(%)"]));
        text += &format!(
            "[macro-m0]\n{}[macro-m1]\n{}",
            self.extension("s", 1, &["", "MacroExit()"]),
            self.extension("s", 2, &[""])
        );
        text += "[menu]\nexten => s,1,WaitExten(2)\nexten => 11,1,Goto(s,1)\n";
        text += &self.extension("_X[2-4]", 0, &["Goto(s,1)", "Hangup()"]);
        text + "[table]\nexten => _X!,1,Return(${EXTEN:1}-${A})\n\
            [callee]\nexten => s,1,Set(GOSUB_RESULT=${ARG1}${IF($[${LEN(${ARG1})} = 9]?^s^1)})\n same => n,Return()\n\
            [legs]\nexten => answers,1,Answer()\n same => n,Wait(0.1)\nexten => busy,1,Busy(1)\nexten => full,1,Congestion(1)\n\
            exten => hangs-up,1,Hangup()\nexten => rejects,1,Hangup(21)\nexten => falls,1,NoOp()\n"
    }

    fn statements(&mut self, depth: u32, level: u32, is_in_loop: bool) -> String {
        let mut text = String::new();
        for _ in 0..self.random.usize(1..4) {
            let (name, test) = (self.name(), self.test());
            let block = |this: &mut Self, is_in_loop| {
                format!("{{\n{}}}", this.statements(depth + 1, level, is_in_loop))
            };
            text += &match self.random.u8(..16) {
                0 if depth < 2 => format!("if ({test}) {}", block(self, is_in_loop)),
                1 if depth < 2 => format!(
                    "if ({test}) {} else if ({}) {} else {}",
                    block(self, is_in_loop),
                    self.test(),
                    block(self, false),
                    block(self, false)
                ),
                2 if depth < 2 => format!(
                    "for ({name}=0; ${{{name}}} < 2; {name}=${{{name}}} + 1) {}",
                    block(self, true)
                ),
                3 if depth < 2 => {
                    format!("{name}=2;\nwhile (${{DEC({name})}} >= 0) {}", block(self, true))
                }
                4 | 5 if depth < 2 => {
                    let mut cases = String::new();
                    for case in ["case 1", "case 3", "pattern [24]", "default"] {
                        if self.random.u8(..4) > 0 {
                            cases += &format!(
                                "{case}:\n{}{}",
                                self.statements(depth + 1, level, false),
                                self.pick(&["break;\n", ""])
                            );
                        }
                    }
                    format!("switch ({}) {{\ncase 9: break;\n{cases}}}", self.fill("${LEN(%)}", 1))
                }
                6 if is_in_loop => format!("if ({test}) {};", self.pick(&["break", "continue"])),
                7 if depth == 0 => format!(
                    "if ({test}) goto {name};\n{}{name}:\nNoOp();",
                    self.statements(2, level, false)
                ),
                8 if level < 2 => format!("&m{level}({});", self.fill("${LEN(%)},x${@:0:1}", 1)),
                9 => format!(
                    "{}{} = {};",
                    if level > 0 { self.pick(&["local ", ""]) } else { "" },
                    self.pick(NAMES),
                    test
                ),
                10 if depth < 2 => {
                    format!("ifTime (*|*|*|*) {} else {}", block(self, false), block(self, false))
                }
                11 if level > 0 => format!("if ({test}) {};", self.pick(&["return", "Hangup()"])),
                _ => self.plain_step() + ";",
            };
            text.push('\n');
        }
        text
    }

    pub(super) fn ael(&mut self) -> String {
        let mut text =
            "globals { G=SIP/9; N=5; DOLLAR=$; }\ncontext table { _X! => Return(${EXTEN:1}); }\n"
                .to_string();
        text +=
            &format!("macro m0(p,q) {{\nNoOp(${{p}}${{q}});\n{}}}\n", self.statements(0, 1, false));
        text += &format!(
            "macro m1(p,A) {{\n{}return;\n}}\ncontext start {{\nincludes {{ second; }}\n",
            self.statements(0, 2, false)
        );
        for names in [&["200", "_2XX", "h"][..], &["_X.", "_[*#]X."]] {
            for name in names {
                let ending = if *name == "h" {
                    ""
                } else {
                    self.pick(&["", "", "Hangup();", "jump s@last;", "goto last,s,end;"])
                };
                text += &format!(
                    "{name} => {{\nSet(CHANNEL(language)=en);\n{}{ending}\n}}\n",
                    self.statements(0, 0, false)
                );
            }
            text += if names.len() == 3 { "}\ncontext second {\n" } else { "}\n" };
        }
        text + "context last { s => { NoOp(${A}); end: NoOp(${B}); } }\n"
    }
}
