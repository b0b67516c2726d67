//! What the thing under the cursor is, and what it comes to here.

use exprls_semantics::directive::Directive;
use exprls_semantics::markdown::{code, plain};
use exprls_semantics::{Entry, Evaluation, Note, Outcome, Request, Subject, Target};
use exprls_syntax::{Class, Operation, SyntaxNode, TextRange, TextSize};

use crate::directives::forms;
use crate::what_if::WhatIf;
use crate::{Document, lens, reference, steps};

pub fn hover(document: &Document, offset: TextSize) -> Option<Note> {
    if let Some(note) = directive_at(document, offset) {
        return Some(note);
    }
    let topic = operator_at(document, offset).or_else(|| built_in_at(document, offset));
    let note = document.analysis.note_at(offset);
    let site =
        document.site_around(TextRange::empty(offset)).filter(|it| it.range.contains(offset));
    let site = site.filter(|it| !it.is_trivial).map(|it| it.range);
    let whole = site.map(|site| (site, document.analysis.evaluate(&Request::plain(site))));
    let table = whole.as_ref().and_then(|(site, it)| table(document, *site, &it.outcome));

    let range = topic.as_ref().map(|it| it.range).or(note.as_ref().map(|it| it.range)).or(site)?;
    let note = note.map(|it| it.markdown);
    let parts = match topic {
        Some(Topic { entry, node, .. }) => {
            let this_use = node.and_then(|node| this_use(document, &node));
            let reference = reference::body(document.grammar(), entry);
            vec![Some(reference::heading(entry)), this_use, note, table, Some(reference)]
        }
        None => {
            vec![note, table.or_else(|| whole.and_then(|(site, it)| result(document, site, &it)))]
        }
    };
    let parts: Vec<String> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
    (!parts.is_empty()).then(|| Note { range, markdown: parts.join("\n\n") })
}

/// Something that has a reference entry.
struct Topic {
    range: TextRange,
    entry: &'static Entry,
    /// The expression in which it is used.
    node: Option<SyntaxNode>,
}

fn operator_at(document: &Document, offset: TextSize) -> Option<Topic> {
    let token = document.parse().token_at(offset)?;
    let node =
        token.parent().filter(|_| document.grammar().class(token.kind()) == Class::Operator)?;
    let operator = Operation::of(document.grammar(), &node)?.operator;
    let subject =
        if operator.is_prefix() { Subject::Prefix } else { Subject::Infix }(operator.token);
    let entry = document.dialect.entries().into_iter().find(|it| it.subject == subject)?;
    Some(Topic { range: token.text_range(), entry, node: Some(node) })
}

fn built_in_at(document: &Document, offset: TextSize) -> Option<Topic> {
    let mention = document.mentions_at(offset).find(|it| it.range.contains(offset))?;
    let Target::BuiltIn(entry) = mention.target else { return None };
    let is_applied = matches!(entry.subject, Subject::Function | Subject::Form);
    let mut around = document.expressions_around(mention.range);
    let node = around.find(|it| it.text_range() != mention.range).filter(|_| is_applied);
    Some(Topic { range: mention.range, entry, node })
}

fn directive_at(document: &Document, offset: TextSize) -> Option<Note> {
    let (range, directive) =
        document.directives.iter().find(|(range, _)| range.contains(offset))?;
    let (word, codes) = match directive {
        Directive::Let(_) => ("let", &[][..]),
        Directive::Expect(_) => ("expect", &[][..]),
        Directive::Ignore(codes) => ("ignore", &codes[..]),
        Directive::IgnoreFile(codes) => ("ignore-file", &codes[..]),
        Directive::Malformed(_) => return None,
    };
    let (_, form, summary) = forms(document).find(|it| it.0 == word)?;
    let rules = crate::diagnostics::rules_of(document.dialect)
        .filter(|it| codes.iter().any(|code| code == it.code));
    let rules: String =
        rules.map(|rule| format!("\n- `{}`: {}", rule.code, rule.summary)).collect();
    Some(Note {
        range: *range,
        markdown: format!("`{form}`\n\n{summary}\n{rules}").trim_end().into(),
    })
}

/// The operation's result, and those of its operands that are not plain to see.
fn this_use(document: &Document, node: &SyntaxNode) -> Option<String> {
    let evaluate = |range| document.analysis.evaluate(&Request::plain(range));
    let mut line = result(document, node.text_range(), &evaluate(node.text_range()))?;
    let operands =
        Operation::of(document.grammar(), node).map(|it| it.operands).unwrap_or_default();
    let values = operands.iter().filter_map(|operand| {
        let source = &document.text()[operand.text_range()];
        let Outcome::Value(value) = evaluate(operand.text_range()).outcome else {
            return None;
        };
        let is_plain = source == value.display || operand.kind() == exprls_syntax::kind::LITERAL;
        (!is_plain)
            .then(|| format!("{} is {}", code(&steps::source_line(source)), code(&value.display)))
    });
    let values: Vec<String> = values.collect();
    if !values.is_empty() {
        line += &format!(" ({})", values.join("; "));
    }
    Some(line)
}

fn result(document: &Document, range: TextRange, evaluation: &Evaluation) -> Option<String> {
    let verb = match &evaluation.outcome {
        Outcome::Value(value) if value.is_void() => {
            return Some(format!("Here it {}", plain(&value.display)));
        }
        Outcome::Value(_) => "gives",
        Outcome::Error { .. } => "fails:",
        Outcome::Unknown(_) | Outcome::Cases(_) => return None,
    };
    let source = code(&steps::source_line(&document.text()[range]));
    let samples = plain(&lens::with_samples(&evaluation.samples));
    Some(format!("Here {source} {verb} {}{samples}", code(&lens::label(&evaluation.outcome))))
}

fn table(document: &Document, site: TextRange, outcome: &Outcome) -> Option<String> {
    match outcome {
        Outcome::Cases(cases) if !cases.cases.is_empty() => Some(steps::cases_table(cases, code)),
        _ if outcome.lacks_values() => Some(WhatIf::explore(document, site)?.table(code)),
        _ => None,
    }
}
