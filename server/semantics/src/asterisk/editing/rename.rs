//! Whether a name can be changed in every file of a dialplan without changing what it does.
//!
//! The old name must not be left anywhere but in comments, and in text that is sure to be only text.

use exprls_syntax::asterisk::{EXPRESSION, IMPLICIT, VARIABLE};
use exprls_syntax::kind::{ARGUMENTS, COMMENT};
use exprls_syntax::{TextRange, TextSize};

use super::mentions::{UNRESOLVED, label_scope, mentions};
use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::catalog::{self, Behaviour, Effect};
use crate::asterisk::eval::pattern::overlap;
use crate::asterisk::flow::Flow;
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::index::{Extension, Index};
use crate::asterisk::lower::step::{Action, Jump, Placed};
use crate::asterisk::lower::text::{Piece, PieceKind, Span};
use crate::editing::words::find_word;
use crate::markdown::code;
use crate::{Claim, Dialect, Mention, Role, Symbol, SymbolKind, Target};

/// The applications that hand the call, with its variables, to another program.
const HANDING_OVER: [&str; 5] = ["AGI", "EAGI", "DeadAGI", "Stasis", "ExternalIVR"];

pub(crate) fn check(reader: &File, symbol: &Symbol, new_name: &str) -> Result<(), String> {
    check_name(symbol, new_name)?;
    let (dialplan, index, old) = (&reader.dialplan, reader.index(), code(&symbol.name));
    if let Some(unread) = index.first_unread {
        return Err(format!(
            "The text that {} brings in is out of view, and may use {old}.",
            dialplan.place_of(unread, reader.id)
        ));
    }
    let mut is_read = false;
    for id in 0..dialplan.files.len() {
        let file = File::new(dialplan.clone(), id);
        let mentions = mentions(&file, file.parse().range());
        is_read |= mentions.iter().any(|it| it.target == Target::Own(symbol.clone(), Role::Read));
        if let Some((offset, reason)) = obstacle(&file, &mentions, symbol, new_name) {
            return Err(format!(
                "On {}, {reason}.",
                dialplan.program.place(id, offset, Some(reader.id))
            ));
        }
    }
    match symbol.kind {
        SymbolKind::Variable if !index.written.contains_key(&symbol.name) && index.is_whole => {
            Err(format!("Something outside the dialplan sets {old}, under that name."))
        }
        SymbolKind::Variable if !is_read && !is_parameter(index, &symbol.name) => Err(format!(
            "Nothing in view reads {old}, so something outside the dialplan may read it under that name."
        )),
        SymbolKind::Label => check_rivals(index, symbol, new_name),
        _ => Ok(()),
    }
}

/// Where another file of Asterisk's, such as `pjsip.conf` or `extensions.lua`, uses the name.
pub(crate) fn find_outside_use(symbol: &Symbol, file_name: &str, text: &str) -> Option<TextSize> {
    let is_lua = file_name.ends_with(".lua");
    let is_settings =
        file_name.ends_with(".conf") && Host::Dialplan.claim(file_name, text) < Claim::ByContent;
    let mut found = find_word(text, &symbol.name, is_name_part).filter(|_| is_lua || is_settings);
    let is_use = |range: &TextRange| {
        let before = text[..range.start().into()]
            .rsplit(['\n', '\r'])
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let marks: &[&str] = if symbol.kind == SymbolKind::Variable {
            &["setvar", "set_var", "${", "set("]
        } else {
            &["goto", "gosub"]
        };
        is_lua || (!before.contains(';') && marks.iter().any(|it| before.contains(it)))
    };
    found.find(is_use).map(|it| it.start())
}

/// A name may have underscores before it, which make a variable inherited, so they do not end the search.
fn is_name_part(character: char) -> bool {
    character.is_alphanumeric()
}

fn is_parameter(index: &Index, name: &str) -> bool {
    index.contexts.iter().flat_map(|it| it.parameters.iter().flatten()).any(|it| it == name)
}

fn check_name(symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || it == '_' || it == '-';
    let names = [symbol.name.as_str(), new_name]
        .into_iter()
        .filter(|_| symbol.kind == SymbolKind::Variable);
    match symbol.kind {
        SymbolKind::Namespace => {
            Err("Channel settings and other programs name contexts too.".into())
        }
        SymbolKind::EntryPoint => Err("Callers dial an extension by its name.".into()),
        SymbolKind::Label if symbol.scope == UNRESOLVED => {
            Err("exprls cannot tell which label this is.".into())
        }
        _ if !new_name.starts_with(|it: char| it.is_ascii_alphabetic())
            || !new_name.chars().all(is_allowed) =>
        {
            Err("A name starts with a letter, and holds only letters, digits, `_` and `-`.".into())
        }
        _ if let Some(name) =
            names.clone().find(|it| catalog::is_supplied(it) || catalog::is_read_only(it)) =>
        {
            Err(format!("Asterisk itself may set {}.", code(name)))
        }
        _ if let Some(name) = names.clone().find(|it| catalog::is_read_by_asterisk(it)) => {
            Err(format!("Asterisk itself reads {}.", code(name)))
        }
        _ if Host::Ael.keywords().iter().any(|it| it.name == new_name) => {
            Err(format!("{} is a keyword of AEL.", code(new_name)))
        }
        SymbolKind::Macro if catalog::application_names().any(|it| it == new_name) => {
            Err(format!("{} is an application.", code(new_name)))
        }
        _ => Ok(()),
    }
}

/// A jump finds a label in whichever extension matches the number best, so labels of two such extensions act as one.
fn check_rivals(index: &Index, symbol: &Symbol, new_name: &str) -> Result<(), String> {
    let is_own =
        |it: &Extension| label_scope(index, it, &symbol.name).as_ref() == Some(&symbol.scope);
    let having =
        |name| index.extensions.iter().filter(move |it: &&Extension| it.label(name).is_some());
    for own in having(&symbol.name).filter(|it| is_own(it)) {
        let others =
            having(&symbol.name).filter(|it| !is_own(it)).map(|it| (it, symbol.name.as_str()));
        let taken = having(new_name).filter(|_| symbol.name != new_name).map(|it| (it, new_name));
        let is_in_macro = index.contexts[own.context].parameters.is_some();
        let is_rival = |it: &Extension| {
            index.are_rivals(own, it) || (is_in_macro && it.context == own.context)
        };
        if let Some((rival, name)) = others.chain(taken).find(|(it, _)| is_rival(it)) {
            return Err(format!(
                "Extension {} has a label {} too, and a jump may reach either.",
                code(&rival.name),
                code(name)
            ));
        }
    }
    Ok(())
}

/// The first place in one file that stands in the way, with the end of a sentence that says why.
fn obstacle(
    file: &File,
    mentions: &[Mention],
    symbol: &Symbol,
    new_name: &str,
) -> Option<(TextSize, String)> {
    let (old, new) = (code(&symbol.name), code(new_name));
    for mention in mentions {
        let Target::Own(other, _) = &mention.target else { continue };
        let is_unresolved = other.kind == SymbolKind::Label && other.scope == UNRESOLVED;
        let is_context = (symbol.kind, other.kind) == (SymbolKind::Macro, SymbolKind::Namespace);
        let is_alike = other.kind == symbol.kind && (other.scope == symbol.scope || is_unresolved);
        let reason = match other.name.as_str() {
            _ if other == symbol => continue,
            name if name == new_name && (is_alike || is_context) => {
                format!("{new} is in use already")
            }
            name if name == symbol.name && is_context => format!("{old} is also used as a context"),
            name if name == symbol.name && is_alike => {
                format!("exprls cannot tell which label {old} is meant")
            }
            _ => continue,
        };
        return Some((mention.range.start(), reason));
    }
    let (plain_text, found) = Default::default();
    let mut search = Search {
        file,
        symbol,
        new_name,
        start: 0.into(),
        mentions,
        sequence: Sequence::default(),
        plain_text,
        found,
    };
    file.walk(0, file.parse().range().end(), &mut search);
    let is_explained = |range: &TextRange| {
        let holds = |it: TextRange| it.contains_range(*range);
        let mention = mentions.get(mentions.partition_point(|it| it.range.end() < range.end()));
        let text =
            search.plain_text.get(search.plain_text.partition_point(|it| it.end() < range.end()));
        is_part_of_longer_name(file.text(), *range)
            || mention.is_some_and(|it| holds(it.range))
            || is_harmless(file, *range, text.is_some_and(|it| holds(*it)))
    };
    let left = find_word(file.text(), &symbol.name, is_name_part).find(|it| !is_explained(it));
    let reason = || {
        format!("{old} stands where exprls cannot tell what it means, so it would keep its name")
    };
    search.found.or(left.map(|it| (it.start(), reason())))
}

fn is_part_of_longer_name(text: &str, range: TextRange) -> bool {
    let before = &text[..range.start().into()];
    let stem = before.trim_end_matches('_');
    text[range.end().into()..].starts_with('_')
        || (stem.len() < before.len() && stem.ends_with(is_name_part))
}

/// Whether the word is a comment, an operand or plain text. In the arguments of a function it may be a name.
fn is_harmless(file: &File, range: TextRange, is_in_plain_text: bool) -> bool {
    let Some(token) = file.parse().token_at(range.start()) else { return false };
    let is_in = |kinds: &[_]| token.parent_ancestors().any(|it| kinds.contains(&it.kind()));
    let is_assigned =
        token.parent_ancestors().any(|it| it.kind() == exprls_syntax::asterisk::ASSIGNMENT);
    let is_operand = token
        .parent_ancestors()
        .take_while(|it| it.kind() != ARGUMENTS)
        .any(|it| matches!(it.kind(), EXPRESSION | IMPLICIT));
    token.kind() == COMMENT
        || (!is_in(&[VARIABLE]) && (is_in_plain_text || (is_operand && !is_assigned)))
}

/// Looks for a use of the symbol that its mentions cannot show.
struct Search<'a> {
    file: &'a File,
    symbol: &'a Symbol,
    new_name: &'a str,
    /// That of the block.
    start: TextSize,
    mentions: &'a [Mention],
    sequence: Sequence,
    /// The arguments of applications that take no names or targets, in order.
    plain_text: Vec<TextRange>,
    found: Option<(TextSize, String)>,
}

/// What the steps so far of one sequence of priorities do.
#[derive(Default)]
struct Sequence {
    has_symbol: bool,
    handover: Option<(TextSize, &'static str)>,
}

impl Search<'_> {
    fn may_be_name(&self, text: Span) -> bool {
        let edge = |piece: Option<Piece<'_>>| -> String {
            piece.filter(|it| it.kind == PieceKind::Literal).map_or("", |it| it.whole.text).into()
        };
        let (start, end) = (edge(text.pieces().next()), edge(text.pieces().last()));
        [&self.symbol.name, self.new_name].iter().any(|name| match text.literal() {
            Some(text) => text == *name,
            None => name.starts_with(&start) && name.ends_with(&end),
        })
    }

    fn computed(&mut self, text: Span) {
        let reason = || {
            format!(
                "{} is worked out during the call, and may stand for this name",
                code(text.text)
            )
        };
        self.found.get_or_insert_with(|| (text.start + self.start, reason()));
    }

    fn variable(&mut self, name: Span) {
        if name.literal().is_none() && self.may_be_name(name) {
            self.computed(name);
        }
    }

    fn jump(&mut self, jump: &Jump<Span>, offset: TextSize) {
        let index = self.file.index();
        let Some(priority) = jump.priority.filter(|it| self.may_be_name(*it)) else { return };
        let Some(computed) = [jump.context, jump.extension, Some(priority)]
            .into_iter()
            .flatten()
            .find(|it| it.literal().is_none())
        else {
            return;
        };
        let Some(mut owners) = index.with_label(&self.symbol.name) else {
            return self.computed(computed);
        };
        let may_reach = |owner: &Extension| {
            self.file.origins(offset).any(|origin| {
                let context = jump
                    .context
                    .map_or(Some(index.contexts[origin.context].name.as_str()), Span::literal);
                let own = origin.extension.map(|it| index.extensions[it].name.as_str());
                let is_related = |name| {
                    index.position_of(name).is_some_and(|it| index.are_related(it, owner.context))
                };
                context.is_none_or(is_related)
                    && jump
                        .extension
                        .map_or(own, Span::literal)
                        .is_none_or(|it| overlap(it, &owner.name))
            })
        };
        let is_own = |it: &Extension| {
            label_scope(index, it, &self.symbol.name).as_ref() == Some(&self.symbol.scope)
        };
        // `$[ ]` in place of a priority gives a number.
        if !priority.text.starts_with("$[") && owners.any(|it| is_own(it) && may_reach(it)) {
            self.computed(computed);
        }
    }

    /// A program that takes over the call can read and set any variable. We suspect it of using those of its extension.
    fn note_handover(&mut self, step: Placed, position: u32) {
        if position == 1 {
            self.sequence = Sequence::default();
        }
        let range = step.step.range + self.start;
        let inside = self.mentions
            [self.mentions.partition_point(|it| it.range.start() < range.start())..]
            .iter();
        let mut inside = inside.take_while(|it| it.range.start() < range.end());
        self.sequence.has_symbol |=
            inside.any(|it| matches!(&it.target, Target::Own(it, _) if it == self.symbol));
        for action in step.actions() {
            if let Action::Application(name, _) = action
                && let Some(name) =
                    HANDING_OVER.into_iter().find(|it| it.eq_ignore_ascii_case(name.text))
            {
                self.sequence.handover.get_or_insert((range.start(), name));
            }
        }
        if let Some((offset, name)) = self.sequence.handover.filter(|_| self.sequence.has_symbol) {
            let reason = format!(
                "`{name}` hands the call to a program that may use {} too",
                code(&self.symbol.name)
            );
            self.found.get_or_insert((offset, reason));
        }
    }
}

impl Visitor for Search<'_> {
    fn block(&mut self, start: TextSize) {
        self.start = start;
    }

    fn step(&mut self, step: Placed, flow: &mut Flow) {
        let takes_only_text = step.application().is_some_and(|it| {
            matches!(it.behaviour, Behaviour::Logs | Behaviour::Sets(_))
                && it.entry.name != "System"
        });
        self.plain_text
            .extend(step.step.arguments.filter(|_| takes_only_text).map(|it| it + self.start));
        if self.symbol.kind == SymbolKind::Label {
            for action in step.actions() {
                if let Action::Jump(jump) = action {
                    self.jump(&jump, step.step.range.start() + self.start);
                }
            }
        } else if self.symbol.kind == SymbolKind::Variable {
            self.note_handover(step, flow.place.position);
            step.assignments().for_each(|it| self.variable(it.name));
            for reference in step.references() {
                match (
                    reference.arguments,
                    catalog::function(reference.name.text).map(|it| it.effect),
                ) {
                    (None, _) => self.variable(reference.name),
                    (Some(it), Some(Effect::ReadsNamed | Effect::ChangesNamed)) => {
                        self.variable(it.cut(b',').0)
                    }
                    _ => {}
                }
            }
        }
    }
}
