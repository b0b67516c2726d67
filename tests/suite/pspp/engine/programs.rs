//! Random programs on random data.

use super::expressions::Generator;

const VARIABLES: [&str; 6] = ["a", "b", "c", "x", "y", "z"];

/// `@` is a numeric variable, and `{}` a few further commands.
const COMMANDS: &str = "COMPUTE @ = %N.;COMPUTE @ = %N.;COMPUTE s = %S.;IF (%C) @ = %N.;IF (%C) t = %S.;COMPUTE #k = #k + 1.;\
    RECODE @ (1, 2 = 0) (3 THRU HI = 1) (SYSMIS = 5).;RECODE @ (MISSING = -1) (LO THRU 2 = COPY) (ELSE = SYSMIS) INTO @.;\
    RECODE s ('a', 'ab' = 1) (CONVERT) INTO @.;RECODE a b (0 = 9) (ELSE = COPY) INTO x y.;\
    COMPUTE v(%I) = %N.;DO IF %C.\n{}END IF.;DO IF %C.\n{}ELSE IF %C.\n{}ELSE.\n{}END IF.;LOOP #i = 1 TO %I.\nCOMPUTE @ = @ + #i.\n{}END LOOP.;\
    LOOP #j = 5 TO 0 BY -2 IF (%C).\n{}END LOOP IF (%C).;LOOP.\nCOMPUTE @ = @ + 1.\nDO IF %C.\nBREAK.\nEND IF.\nEND LOOP.";

/// PSPP takes these only outside `DO IF` and `LOOP`.
const OUTER_COMMANDS: &str = "COUNT z = a TO c (1, MISSING) x (2 THRU 5).;\
    SELECT IF NOT (%N = 2) OR MISSING(@).;MISSING VALUES @ (2, 9).;MISSING VALUES @ (LO THRU 0).;\
    DO REPEAT r = a TO c / w = x y z / n = 1 TO 3.\nCOMPUTE w = r * n + @.\nEND REPEAT.;EXECUTE.\n~;EXECUTE.\nSORT CASES BY a (D) s.\n~;\
    TEMPORARY.\nSELECT IF a > 1.\nCOMPUTE b = 7.\nEXECUTE.\n~";

/// What a procedure ends has to be made again.
const RENEWAL: &str = "NUMERIC #k.\nVECTOR v = a TO c.";

/// Returns the program and the number of variables that it lists.
pub(super) fn program(seed: u64) -> (String, usize) {
    let mut generator = Generator::new(seed);
    let others = ["#k", "LAG(a)", "LAG(x, 2)", "$CASENUM", "v(2)", "VALUE(b)", "SUM(a TO c)"];
    generator.numbers =
        VARIABLES.iter().chain(&VARIABLES).chain(&others).map(|it| it.to_string()).collect();
    generator.strings = ["s", "t", "LAG(s)"].map(String::from).into();
    let mut text = String::from(
        "SET MXWARNS=1000000 MXERRS=1000000.\nDATA LIST LIST NOTABLE /a b c * s (A4).\nBEGIN DATA\n",
    );
    for _ in 0..10 {
        let numbers = [(); 3].map(|()| generator.pick("0;1;2;3;9;-1;2.5;."));
        text += &format!("{} {}\n", numbers.join(" "), generator.pick("a;ab;12;'b a';banana;''"));
    }
    text += &format!("END DATA.\nNUMERIC x y z.\nSTRING t (A6).\n{RENEWAL}\n");
    for _ in 0..8 {
        let choices = if generator.random.u8(..4) == 0 { OUTER_COMMANDS } else { COMMANDS };
        text += &command(&mut generator, choices, 2).replace("\n~", &format!("\n{RENEWAL}"));
    }
    let copies = VARIABLES
        .map(|it| format!("VALUE({it})"))
        .into_iter()
        .chain(["CONCAT(s)".into(), "CONCAT(t)".into()]);
    text += "NUMERIC out0 TO out5 (E25.16).\nSTRING out6 out7 (A6).\n";
    text.extend(
        copies.enumerate().map(|(position, copy)| format!("COMPUTE out{position} = {copy}.\n")),
    );
    (text + "LIST out0 TO out7.\n", VARIABLES.len() + 2)
}

fn command(generator: &mut Generator, choices: &str, depth: usize) -> String {
    let mut template = generator.pick(choices);
    while template.contains('@') {
        template = template.replacen('@', generator.random.choice(VARIABLES).unwrap(), 1);
    }
    let mut text = generator.fill(&template, 1);
    while text.contains("{}") {
        let count = if depth == 0 { 0 } else { generator.random.usize(1..3) };
        let inner: String = (0..count).map(|_| command(generator, COMMANDS, depth - 1)).collect();
        text = text.replacen("{}", &inner, 1);
    }
    text + "\n"
}
