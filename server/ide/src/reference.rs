//! Entries and rules as Markdown, for hover, `explain` and the reference pages.

use std::collections::BTreeMap;

use exprls_semantics::markdown::{self, code_block};
use exprls_semantics::{Dialect, Entry, Example, Rule, Subject, dialects, families};
use exprls_syntax::{Fixity, Grammar, Operator};

use crate::diagnostics::SHARED_RULES;

/// The pages of every rule, operator and function called `name`.
pub fn explain(dialect: Option<&'static dyn Dialect>, name: &str) -> Vec<String> {
    let is_it = |word: &str| word.eq_ignore_ascii_case(name);
    let shared = SHARED_RULES.iter().filter(|rule| is_it(rule.code));
    let mut pages: Vec<String> = shared.map(|rule| format!("# {}", rule_page(rule))).collect();
    for family in
        families().filter(|it| dialect.is_none_or(|only| only.info().family == it.info().name))
    {
        let (title, grammar) = (family.info().title, family.info().grammar);
        let rules = rules(family).filter(|rule| is_it(rule.code)).map(rule_page);
        let entries = all_entries(family).filter(|it| {
            words(grammar, it).into_iter().any(is_it) || outline(it).is_some_and(|it| it == name)
        });
        let found = rules.chain(entries.map(|entry| entry_page(grammar, entry)));
        pages.extend(found.map(|page| format!("# {title}: {page}")));
    }
    pages
}

/// All that [`explain`] knows.
pub fn names(dialect: Option<&'static dyn Dialect>) -> Vec<&'static str> {
    let families =
        families().filter(|it| dialect.is_none_or(|only| only.info().family == it.info().name));
    let own = families.flat_map(|family| {
        let words = all_entries(family).flat_map(move |it| words(family.info().grammar, it));
        rules(family).map(|rule| rule.code).chain(words)
    });
    own.chain(SHARED_RULES.map(|rule| rule.code)).collect()
}

/// The reference pages, by their path.
pub fn pages() -> BTreeMap<String, String> {
    let shared: Vec<&Rule> = SHARED_RULES.into();
    let mut pages = vec![("rules.md".to_string(), rules_page("Rules of every dialect", &shared))];
    let mut index =
        String::from("# Reference\n\n`exprls explain NAME` prints any section of these pages.\n\n");
    for family in families() {
        let (name, title, grammar) =
            (family.info().name, family.info().title, family.info().grammar);
        let (operators, others): (Vec<&Entry>, Vec<&Entry>) =
            entries(family).into_iter().partition(|it| {
                matches!(it.subject, Subject::Infix(_) | Subject::Prefix(_) | Subject::Form)
            });
        let sections = |entries: &[&Entry]| -> String {
            entries.iter().map(|entry| format!("\n## {}\n", entry_page(grammar, entry))).collect()
        };
        let introduction =
            format!("{}\n\n{}", family.info().introduction.trim(), precedence_table(grammar));
        let links = ["operators", "functions", "rules"].map(|it| format!("[{it}]({name}/{it}.md)"));
        index += &format!("- {title}: {}\n", links.join(", "));
        pages.extend([
            (
                format!("{name}/operators.md"),
                format!("# {title}: operators\n\n{introduction}\n{}", sections(&operators)),
            ),
            (
                format!("{name}/functions.md"),
                format!("# {title}: functions and other names\n{}", sections(&others)),
            ),
            (
                format!("{name}/rules.md"),
                rules_page(&format!("{title}: rules"), &rules(family).collect::<Vec<_>>()),
            ),
        ]);
    }
    pages.push(("README.md".into(), index + "- Every dialect: [rules](rules.md)\n"));
    let notice =
        "<!-- Generated from the code. To refresh: UPDATE_EXPECT=1 cargo test reference -->\n";
    pages.into_iter().map(|(path, page)| (path, format!("{notice}{page}"))).collect()
}

/// What it is and does, in two lines.
pub(crate) fn heading(entry: &Entry) -> String {
    match entry.subject {
        Subject::Infix(_) | Subject::Prefix(_) | Subject::Form => {
            format!("{}: **{}**  \n{}", span(entry.signature), entry.name, entry.summary)
        }
        _ => format!("{}  \n{}", span(signature(entry)), entry.summary),
    }
}

/// All else about an entry.
pub(crate) fn body(grammar: &Grammar, entry: &Entry) -> String {
    let labelled = |label: &str, text: &str| {
        if text.is_empty() { String::new() } else { format!("**{label}:** {text}") }
    };
    let example =
        |Example(source, result): &Example| format!("{} → {}", span(source), span(result));
    let examples: Vec<String> = entry.examples.iter().map(example).collect();
    let facts = [
        labelled("Types", entry.types),
        labelled(
            "Precedence",
            &operator(grammar, entry).map(|it| precedence(grammar, it)).unwrap_or_default(),
        ),
        labelled(if examples.len() == 1 { "Example" } else { "Examples" }, &examples.join(", ")),
        labelled("Trap", entry.trap),
        labelled("Assumed", entry.assumed),
    ];
    let facts: Vec<String> =
        facts.into_iter().filter(|it| !it.is_empty()).map(|it| format!("- {it}")).collect();
    format!("{}\n\n{}", facts.join("\n"), entry.details.trim()).trim().into()
}

/// An entry for a completion's documentation.
pub fn documentation(grammar: &Grammar, entry: &Entry) -> String {
    format!("{}\n\n{}", entry.summary, body(grammar, entry)).trim_end().into()
}

fn members(family: &dyn Dialect) -> impl Iterator<Item = &'static dyn Dialect> + use<> {
    let name = family.info().name;
    dialects().filter(move |it| it.info().family == name)
}

fn rules(family: &dyn Dialect) -> impl Iterator<Item = &'static Rule> + use<> {
    let rules = members(family).flat_map(|it| it.rules()).map(|rule| (rule.code, *rule));
    rules.collect::<Vec<_>>().into_iter().rev().collect::<BTreeMap<_, _>>().into_values()
}

fn entries(family: &dyn Dialect) -> Vec<&'static Entry> {
    let mut seen = rustc_hash::FxHashSet::default();
    members(family)
        .flat_map(|it| it.entries())
        .filter(|it| seen.insert((it.name, it.signature)))
        .collect()
}

fn all_entries(family: &dyn Dialect) -> impl Iterator<Item = &'static Entry> + use<> {
    entries(family).into_iter().chain(family.further_entries())
}

fn operator(grammar: &Grammar, entry: &Entry) -> Option<&'static Operator> {
    match entry.subject {
        Subject::Infix(token) => grammar.operator(token, false),
        Subject::Prefix(token) => grammar.operator(token, true),
        _ => None,
    }
}

/// The words by which someone may ask for an entry.
fn words(grammar: &Grammar, entry: &Entry) -> Vec<&'static str> {
    let mut words = vec![entry.name];
    words.extend(operator(grammar, entry).iter().flat_map(|it| it.spellings));
    if operator(grammar, entry).is_some() || entry.subject == Subject::Form {
        let symbols = entry.signature.split(|it: char| it.is_alphanumeric() || " _".contains(it));
        words.extend(symbols.filter(|it| !it.is_empty()));
    }
    words
}

/// An operator of several parts as manuals spell it, without its operands: `?:` or `[]`.
fn outline(entry: &Entry) -> Option<String> {
    let signs = entry.signature.chars().filter(|it| !it.is_alphanumeric() && !" _,".contains(*it));
    matches!(entry.subject, Subject::Infix(_) | Subject::Form).then(|| signs.collect())
}

fn signature(entry: &Entry) -> &'static str {
    if entry.signature.is_empty() { entry.name } else { entry.signature }
}

/// Our own code is never cut, unlike the user's.
fn span(code: &str) -> String {
    if code.contains('`') {
        format!("`` {code} ``")
    } else {
        format!("`{}`", code.replace('\n', " "))
    }
}

fn entry_page(grammar: &Grammar, entry: &Entry) -> String {
    let text = format!(
        "{}\n\n{}  \n{}\n\n{}",
        entry.name,
        span(signature(entry)),
        entry.summary,
        body(grammar, entry)
    );
    text.trim_end().into()
}

fn precedence(grammar: &Grammar, operator: &Operator) -> String {
    let levels = || grammar.operators().iter().map(|it| it.level);
    let looser = levels().filter(|level| *level < operator.level).max();
    let tighter = levels().filter(|level| *level > operator.level).min();
    let first_at = |level: u8| {
        let at_level = grammar.operators().iter().filter(|it| it.level == level);
        at_level.take(3).map(mention).collect::<Vec<_>>().join(", ")
    };
    let mut parts: Vec<String> = [("tighter than", looser), ("looser than", tighter)]
        .into_iter()
        .filter_map(|(words, level)| Some(format!("{words} {}", first_at(level?))))
        .collect();
    parts.push(grouping(operator).into());
    if let [_, others @ ..] = operator.spellings
        && !others.is_empty()
    {
        parts.push(format!(
            "also written {}",
            others.iter().map(|it| span(it)).collect::<Vec<_>>().join(" ")
        ));
    }
    parts.join("; ")
}

fn mention(operator: &Operator) -> String {
    let spelling = span(operator.spellings.first().unwrap_or(&"(implied)"));
    if operator.is_prefix() { format!("prefix {spelling}") } else { spelling }
}

fn grouping(operator: &Operator) -> &'static str {
    match operator.fixity {
        Fixity::Prefix => "stands before its operand",
        Fixity::Left | Fixity::Conditional { .. } => "groups from the left",
        Fixity::Right | Fixity::RightConditional { .. } => "groups from the right",
    }
}

fn precedence_table(grammar: &Grammar) -> String {
    let mut levels: BTreeMap<u8, Vec<&Operator>> = BTreeMap::new();
    grammar.operators().iter().for_each(|it| levels.entry(it.level).or_default().push(it));
    let mut rows = vec![vec!["operators, tightest first".into(), "grouping".into()]];
    rows.extend(levels.values().rev().map(|level| {
        vec![
            level.iter().copied().map(mention).collect::<Vec<_>>().join(", "),
            grouping(level[0]).into(),
        ]
    }));
    markdown::table(&rows)
}

fn rule_page(rule: &Rule) -> String {
    let page = format!(
        "{}\n\n**{}.** {}\n\n{}",
        rule.code,
        rule.severity.name(),
        rule.summary,
        rule.why.trim()
    );
    match rule.flagged {
        "" => page,
        flagged => {
            format!(
                "{page}\n\nFlagged:\n\n{}\n\nAccepted:\n\n{}",
                code_block("", flagged),
                code_block("", rule.accepted)
            )
        }
    }
}

fn rules_page(title: &str, rules: &[&Rule]) -> String {
    let row = |rule: &&Rule| {
        vec![format!("[{0}](#{0})", rule.code), rule.severity.name().into(), rule.summary.into()]
    };
    let head = ["code", "at most", "fault"].map(String::from).into();
    let table =
        markdown::table(&[head].into_iter().chain(rules.iter().map(row)).collect::<Vec<_>>());
    let sections: String = rules.iter().map(|rule| format!("\n## {}\n", rule_page(rule))).collect();
    format!("# {title}\n\n{table}\n{sections}")
}
