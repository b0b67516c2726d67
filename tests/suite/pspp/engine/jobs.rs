//! Random jobs that prepare data, which must end on the data of the real `pspp`.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::Folder;

struct Generator {
    random: Rng,
    /// The numeric variables so far.
    numbers: Vec<String>,
    made: usize,
}

impl Generator {
    fn pick(&mut self, all: &[&'static str]) -> &'static str {
        all[self.random.usize(..all.len())]
    }

    fn old(&mut self) -> String {
        self.numbers[self.random.usize(..self.numbers.len())].clone()
    }

    fn fresh(&mut self) -> String {
        self.made += 1;
        self.numbers.push(format!("v{}", self.made));
        format!("v{}", self.made)
    }

    fn summary(&mut self) -> String {
        let function = self.pick(&[
            "SUM", "MEAN", "MEDIAN", "SD", "MAX", "MIN", "FIRST", "LAST", "N", "NU", "NMISS",
            "NUMISS", "MEAN.", "PGT", "FLT", "PIN", "FOUT",
        ]);
        let bounds = match function {
            "PGT" | "FLT" => ", 3",
            "PIN" | "FOUT" => ", 2, 4",
            _ => "",
        };
        format!("{function}({}{bounds})", self.pick(&["q1", "q2", "q3", "age"]))
    }

    fn step(&mut self) -> String {
        let (a, b, key) = (self.old(), self.old(), self.pick(&["house", "town", "q1"]));
        let (item, summary, file) =
            (self.pick(&["q1", "q2", "age"]), self.summary(), format!("f{}.sav", self.made));
        match self.random.u8(..22) {
            0 => format!("COMPUTE {} = {a} + {b} / 4.", self.fresh()),
            1 => format!(
                "RECODE {item} (SYSMIS=0) (LO THRU 2=1) (3, 4=2) {} INTO {}.",
                self.pick(&["", "(ELSE=COPY)", "(MISSING=7)"]),
                self.fresh()
            ),
            2 => format!("COUNT {} = q1 TO q3 (1 THRU 2) {item} (MISSING).", self.fresh()),
            3 => {
                format!("MISSING VALUES {item} ({}).", self.pick(&["9", "LO THRU 1", "", "4, 99"]))
            }
            4 => format!("SELECT IF MOD(id, {}) > 0.", self.random.u8(3..9)),
            5 => format!("SORT CASES BY {key} ({}) {item} id.", self.pick(&["A", "D"])),
            6 => format!(
                "COMPUTE {0} = $CASENUM.\nIF (town = LAG(town)) {0} = LAG({0}) + LAG(id, 2).\nEXECUTE.",
                self.fresh()
            ),
            7 => format!("COMPUTE {0} = SUM({0}, {item}).\nLEAVE {0}.\nEXECUTE.", self.fresh()),
            8 => format!(
                "TEMPORARY.\nSELECT IF {item} > 2.\nCOMPUTE q3 = 0.\nAGGREGATE OUTFILE='{file}' /BREAK={key} /{}={summary}.\nSORT CASES BY {key}.\nMATCH FILES /FILE=* /TABLE='{file}' /BY {key}.",
                self.fresh()
            ),
            9 | 10 => format!(
                "WEIGHT {}.\nAGGREGATE OUTFILE=* MODE=ADDVARIABLES /BREAK={key} /{}={summary}.\nWEIGHT OFF.",
                self.pick(&["OFF", "BY house"]),
                self.fresh()
            ),
            11 => format!(
                "FILTER BY q2.\nAGGREGATE OUTFILE='{file}' {} /BREAK={key} /{}={summary}.\nFILTER OFF.\nSORT CASES BY {key}.\nMATCH FILES /FILE=* /TABLE='{file}' /BY {key}.",
                self.pick(&["", "/MISSING=COLUMNWISE"]),
                self.fresh()
            ),
            12 => {
                let (by, function) = (
                    self.pick(&["", "(D)", "BY house"]),
                    self.pick(&["RANK", "PERCENT", "NTILES(3)", "N", "RFRACTION", "PROPORTION"]),
                );
                format!(
                    "RANK {item} {by} /{function} INTO {} /TIES={} /PRINT=NO.\nEXECUTE.",
                    self.fresh(),
                    self.pick(&["MEAN", "LOW", "HIGH"])
                )
            }
            13 => format!(
                "AUTORECODE {key} /INTO {} {}.",
                self.fresh(),
                self.pick(&["", "/DESCENDING"])
            ),
            14 => format!("DESCRIPTIVES {item} ({}).", self.fresh()),
            15 => format!(
                "SORT CASES BY {key}.\nMATCH FILES /FILE=* /BY {key} /FIRST={} /LAST={}.",
                self.fresh(),
                self.fresh()
            ),
            16 => format!(
                "SORT CASES BY id.\nSAVE OUTFILE='{file}' /KEEP=id town q1 /RENAME=(q1=q2).\nADD FILES /FILE=* /FILE='{file}' /IN={} {}.",
                self.fresh(),
                self.pick(&["", "/BY id"])
            ),
            17 => format!(
                "SORT CASES BY house.\nTEMPORARY.\nSELECT IF id > 9.\nSAVE OUTFILE='{file}' /KEEP=house q1 /RENAME=(q1={}).\nMATCH FILES /FILE=* /FILE='{file}' /IN={} /BY house.",
                self.fresh(),
                self.fresh()
            ),
            18 => format!(
                "SORT CASES BY id.\nTEMPORARY.\nCOMPUTE id = id + 15.\nSAVE OUTFILE='{file}' /KEEP=id q2 town.\nUPDATE /FILE=* /FILE='{file}' /IN={} /BY id.",
                self.fresh()
            ),
            19 => format!(
                "DO REPEAT new = {} {} /k = 1 2.\nRECODE q2 (k=1) (ELSE=0) INTO new.\nEND REPEAT.",
                self.fresh(),
                self.fresh()
            ),
            20 => format!("N OF CASES {}.\nEXECUTE.", self.random.u8(12..30)),
            _ => format!(
                "DATASET NAME main.\nDATASET COPY part.\nDATASET ACTIVATE part.\nAGGREGATE OUTFILE=* /BREAK={key} /{}={summary}.\nDATASET ACTIVATE main.\nSORT CASES BY {key}.\nMATCH FILES /FILE=* /TABLE=part /BY {key}.\nEXECUTE.\nDATASET CLOSE part.",
                self.fresh()
            ),
        }
    }

    fn job(&mut self) -> String {
        let mut job = String::from(
            "DATA LIST LIST NOTABLE /id house (F4) town (A8) age q1 q2 q3 (F4).\nBEGIN DATA\n",
        );
        for id in 1..=24 {
            let mut item = || self.pick(&["0", "1", "2", "3", "4", "5", "9", "."]);
            let items = [item(), item(), item()].join(" ");
            job += &format!(
                "{id} {} {} {} {items}\n",
                self.random.u8(1..5),
                self.pick(&["Oslo", "Bonn", "'Le Mans'", "''"]),
                self.pick(&["17", "34", "51.5", "99", "."])
            );
        }
        job += "END DATA.\n";
        (0..self.random.usize(2..7)).for_each(|_| job += &(self.step() + "\n"));
        job
    }
}

#[test]
fn random_jobs_end_on_the_same_data() {
    let (mut failures, mut compared) = (Vec::new(), 0);
    for seed in 0..300 {
        let numbers = ["id", "age", "q1", "q2", "q3"].map(String::from).into();
        let job = Generator { random: Rng::with_seed(seed), numbers, made: 0 }.job();
        let (printed, table) = super::run_pspp_2(&format!(
            "{job}SAVE TRANSLATE /OUTFILE='end.csv' /TYPE=CSV /FIELDNAMES.\n"
        ));
        let Some(table) = table else {
            assert!(printed.contains("You have discovered a bug"), "{job}\n{printed}");
            continue;
        };
        let mut rows = table.lines().map(|it| it.split(',').map(str::trim));
        let names: Value = rows.next().unwrap().collect();
        let cell = |(at, text): (usize, &str)| {
            if names[at] == "town" { text.into() } else { text.parse::<f64>().ok().into() }
        };
        let cases: Value =
            rows.map(|it| it.enumerate().map(cell).collect::<Vec<Value>>()).collect();
        let run = Folder::with(&[("job.sps", &job), ("exprls.toml", "[pspp]\ntarget = 'pspp'\n")])
            .run(&["run", "job.sps", "--format", "json"])
            .json();
        compared += 1;
        if run["variables"] != names || !crate::pspp::has_cases(&run, &cases) {
            let is_same = |at: &usize| {
                crate::pspp::has_cases(
                    &json!({"status": "ended", "cases": [run["cases"][at].as_array().unwrap_or(&Vec::new())]}),
                    &json!([cases[at]]),
                )
            };
            let at = (0..cases.as_array().unwrap().len()).find(|it| !is_same(it)).unwrap_or(0);
            let steps = job.split_once("END DATA.").unwrap().1;
            failures.push(format!(
                "seed {seed}:{steps}{names} {}\nPSPP {}\ngave {}",
                run["message"], cases[at], run["cases"][at]
            ));
        }
    }
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{} disagree:\n{}", failures.len(), failures.join("\n\n"));
    assert!(compared > 270, "PSPP ran only {compared} jobs");
}
