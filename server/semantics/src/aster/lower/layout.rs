//! Divides the one expression of a script into the statements and sites that a reader sees.

use exprls_syntax::aster::ASSIGN;
use exprls_syntax::{TextRange, TextSize};

use super::program::{Callee, Form, Program, Statement};
use crate::aster::catalog::Behaviour;
use crate::script::{ExpressionId, SiteKind};
use crate::{Section, SymbolKind};

const LOOP_TEST: SiteKind = SiteKind::Condition("runs the body", "ends the loop");

pub(super) fn lay_out(program: &mut Program) {
    let Some(root) = program.root else { return };
    block(program, root);
    let is_sequence = matches!(program.form(root), Form::Sequence);
    for id in if is_sequence { program.operands(root).to_vec() } else { vec![root] } {
        note_sole_assignment(program, id);
        let section = section(program, id);
        program.index.sections.extend(section);
    }
    let text = program.parse.text();
    let is_fold = |id: &ExpressionId| match program.form(*id) {
        Form::Call(call) => call.definition.is_none_or(|it| program.definitions[it].name.is_none()),
        form => matches!(form, Form::Parentheses | Form::Template | Form::Literal(_)),
    };
    let has_line_break =
        |it: &TextRange| memchr::memchr2(b'\n', b'\r', text[*it].as_bytes()).is_some();
    let ranges = program.index.ids().filter(is_fold).map(|id| program.range(id));
    program.index.folds = ranges.filter(has_line_break).collect();
}

fn block(program: &mut Program, id: ExpressionId) {
    let (operands, range) = (program.operands(id).to_vec(), program.range(id));
    let is_block = match program.form(id) {
        Form::Sequence => true,
        Form::Parentheses => matches!(program.form(operands[0]), Form::Sequence),
        Form::List => operands.iter().any(|it| is_action(program, *it)),
        _ => false,
    };
    if is_block {
        return operands.into_iter().for_each(|it| block(program, it));
    }
    let (heads, bodies) = match (program.behaviour(id), &operands[..]) {
        (Some(Behaviour::If), [test, branches @ ..])
            if matches!(branches.len(), 1 | 2)
                && branches.iter().any(|it| is_action(program, *it)) =>
        {
            let kind = match branches {
                [_] => SiteKind::Condition("runs the branch", "skips the branch"),
                _ => SiteKind::Condition("takes the first branch", "takes the second branch"),
            };
            (vec![(*test, kind)], branches.to_vec())
        }
        (Some(Behaviour::While), &[test, body]) => (vec![(test, LOOP_TEST)], vec![body]),
        (Some(Behaviour::For), &[start, test, step, body]) => (
            vec![(start, SiteKind::Trivial), (test, LOOP_TEST), (step, SiteKind::Trivial)],
            vec![body],
        ),
        (Some(Behaviour::With), [_, _, ..]) => (Vec::new(), operands.clone()),
        _ if let Some(body) = defined_body(program, id) => (Vec::new(), vec![body]),
        _ => {
            program.index.statements.push(range);
            program.expressions[id.0].statement = Some(Statement::Whole);
            return add_sites(program, id);
        }
    };
    let end = heads
        .last()
        .map_or_else(|| head_end(program, id, bodies[0]), |(it, _)| program.range(*it).end());
    let head = TextRange::new(range.start(), end);
    program.index.statements.push(head);
    program.expressions[id.0].statement = Some(Statement::Head(head));
    for (site, kind) in heads {
        program.expressions[site.0].statement = Some(Statement::Whole);
        let is_plain = matches!(program.form(program.inner(site)), Form::Literal(_));
        program.index.sites.push((site, if is_plain { SiteKind::Trivial } else { kind }));
    }
    bodies.into_iter().for_each(|it| block(program, it));
}

/// The end of what comes before the body of a definition or of `WITH`, less any comment.
fn head_end(program: &Program, id: ExpressionId, body: ExpressionId) -> TextSize {
    let call = program.parent(body).unwrap_or(id);
    let earlier = program.operands(call).iter().take_while(|it| **it != body).last();
    earlier.map_or(program.expression(call).anchor, |it| program.range(*it)).end()
}

/// The body of `DEFUN("F", "X", body)` or of `F = LAMBDA("X", body)`.
fn defined_body(program: &Program, id: ExpressionId) -> Option<ExpressionId> {
    let call = match (program.form(id), program.operands(id)) {
        (Form::Assignment(ASSIGN), &[target, value])
            if matches!(program.form(target), Form::Variable(_)) =>
        {
            value
        }
        _ => id,
    };
    let Form::Call(called) = program.form(call) else { return None };
    let definition = &program.definitions[called.definition?];
    let is_named =
        definition.name.is_some() || matches!(program.behaviour(call)?, Behaviour::Lambda);
    definition.body.filter(|_| is_named && definition.parameters.is_some())
}

/// Whether `id` is run for what it does, and not for its value.
fn is_action(program: &Program, id: ExpressionId) -> bool {
    let id = program.inner(id);
    match (program.form(id), program.behaviour(id)) {
        (Form::Sequence | Form::Assignment(_) | Form::Jump(_), _) => true,
        (_, Some(Behaviour::If)) => {
            program.operands(id).iter().skip(1).any(|it| is_action(program, *it))
        }
        (_, Some(behaviour)) => !matches!(behaviour, Behaviour::Pure(_) | Behaviour::Opaque),
        (Form::Call(call), _) if matches!(call.callee, Callee::Named { own: None, .. }) => true,
        // A function of the script is taken to act when its result has no alternative.
        (Form::Call(_), _) => {
            program.user(id).is_some_and(|(it, _)| program.operands(it).len() == 2)
        }
        _ => false,
    }
}

fn add_sites(program: &mut Program, id: ExpressionId) {
    // These have no value to show, but what they are given has.
    let shows_operands = matches!(program.form(id), Form::Jump(_))
        || matches!(program.behaviour(id), Some(Behaviour::Log | Behaviour::Abort));
    let has_operands = !program.operands(id).is_empty();
    for site in
        if shows_operands && has_operands { program.operands(id).to_vec() } else { vec![id] }
    {
        let kind = if is_trivial(program, site) { SiteKind::Trivial } else { SiteKind::Value };
        program.index.sites.push((site, kind));
    }
}

/// Whether a lens could only repeat the code, or say that the host decides.
fn is_trivial(program: &Program, id: ExpressionId) -> bool {
    let operands = program.operands(id);
    match program.form(id) {
        Form::Literal(_) | Form::Doubtful | Form::Variable(_) | Form::Broken => true,
        Form::Parentheses | Form::Assignment(ASSIGN) => {
            is_trivial(program, operands[operands.len() - 1])
        }
        Form::Negation => program.literal(operands[0]).is_some(),
        Form::List => operands
            .iter()
            .all(|it| !matches!(program.form(*it), Form::Variable(_)) && is_trivial(program, *it)),
        Form::Element { .. } => {
            !matches!(program.form(operands[0]), Form::Variable(_) | Form::Parentheses)
                && is_trivial(program, operands[0])
        }
        Form::Call(call) if let Callee::Named { key, built_in: None, own: None } = &call.callee => {
            program.look_up(program.context(id).scope, key).is_none()
        }
        _ => program.behaviour(id).is_some_and(|it| {
            !matches!(
                it,
                Behaviour::Pure(_)
                    | Behaviour::If
                    | Behaviour::While
                    | Behaviour::For
                    | Behaviour::With
            )
        }),
    }
}

fn note_sole_assignment(program: &mut Program, id: ExpressionId) {
    if let Form::Assignment(ASSIGN) = program.form(id)
        && let Form::Variable(name) = *program.form(program.operands(id)[0])
        && let variable = &mut program.variables[name.0]
        && variable.writes == 1
        && variable.predefined.is_none()
        && program.first_wild_write.is_none()
    {
        variable.sole_assignment = Some(id);
    }
}

fn section(program: &Program, id: ExpressionId) -> Option<Section> {
    defined_body(program, id)?;
    let name = program.range(program.operands(id)[0]);
    let source = &program.parse.text()[name];
    let name_text = source.trim_matches(|it: char| !it.is_alphanumeric() && it != '_');
    let (kind, range) = (SymbolKind::Function, program.range(id));
    Some(Section { name: name_text.into(), kind, range, name_range: name, children: Vec::new() })
}
