//! Turns a macro and its calls into `Gosub` and `Return`. Its context keeps its name.

use exprls_syntax::{Edit, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::mentions::mentions;
use crate::asterisk::Host;
use crate::asterisk::analysis::File;
use crate::asterisk::catalog::Behaviour;
use crate::asterisk::flow::Flow;
use crate::asterisk::flow::walk::Visitor;
use crate::asterisk::index::Context;
use crate::asterisk::lower::step::{Action, JumpKind, Placed};
use crate::asterisk::lower::text::Span;
use crate::markdown::code;
use crate::{Rewrite, Symbol, SymbolKind, Target};

const PREFIX: &str = "macro-";

/// Offered on the line of the macro's header, or of a call.
pub(crate) fn to_subroutine(file: &File, offset: TextSize) -> Option<Rewrite> {
    let line =
        crate::Analysis::statement_at(file, offset).filter(|_| file.host == Host::Dialplan)?;
    let context = mentions(file, line).into_iter().find_map(|it| match it.target {
        Target::Own(Symbol { kind: SymbolKind::Namespace | SymbolKind::Macro, name, .. }, _) => {
            file.index().context(&name).filter(|_| name.starts_with(PREFIX))
        }
        _ => None,
    })?;
    let title =
        format!("Turn the macro {} into a routine for Gosub", &context.name[PREFIX.len()..]);
    let edits = convert(file, context);
    (!edits.as_ref().is_ok_and(Vec::is_empty)).then_some(Rewrite { title, edits })
}

fn convert(own: &File, context: &Context) -> Result<Vec<(SmolStr, Edit)>, String> {
    let (dialplan, index) = (&own.dialplan, own.index());
    if !index.is_whole {
        return Err("A part of the dialplan is not in view, and may call the macro.".into());
    }
    if context.is_open || context.is_included || !context.includes.is_empty() {
        return Err("The macro shares its lines with other contexts.".into());
    }
    if let Some(special) =
        ["h", "i", "t", "e"].into_iter().find(|it| context.extensions.contains_key(*it))
    {
        return Err(format!(
            "Extension `{special}` of a macro hardly ever runs, but that of a routine would."
        ));
    }
    let (mut edits, mut ends) = (Vec::new(), FxHashMap::default());
    for id in 0..dialplan.files.len() {
        let (file, name) = (File::new(dialplan.clone(), id), &dialplan.program.files[id].name);
        let mut converter = Converter {
            context,
            start: 0.into(),
            edits: Vec::new(),
            ends: Vec::new(),
            refusal: None,
        };
        file.walk(0, file.parse().range().end(), &mut converter);
        if let Some((offset, reason)) = converter.refusal {
            return Err(format!(
                "On {}, {reason}.",
                dialplan.program.place(id, offset, Some(own.id))
            ));
        }
        edits.extend(converter.edits.into_iter().map(|it| (name.clone(), it)));
        ends.extend(
            converter
                .ends
                .into_iter()
                .map(|(step, end)| (step, (name, return_after(file.text(), end)))),
        );
    }
    // With no call to change, it is a routine already, or is not used.
    if edits.is_empty() {
        return Ok(edits);
    }
    for extension in context.extensions.values().map(|it| &index.extensions[*it]) {
        for sequence in &extension.sequences {
            let unsure = || {
                format!(
                    "The lines of {} are not all written in the macro's own section.",
                    code(&extension.name)
                )
            };
            let last = *sequence.priorities.as_ref().ok_or_else(unsure)?.end();
            let (file, edit) = ends.remove(&(extension.name.clone(), last)).ok_or_else(unsure)?;
            let goes_on = extension
                .sequences
                .iter()
                .any(|it| it.priorities.as_ref().is_some_and(|it| it.contains(&(last + 1))));
            edits.extend((sequence.falls_through && !goes_on).then(|| (file.clone(), edit)));
        }
    }
    Ok(edits)
}

/// A new line below that of `offset`.
fn return_after(text: &str, offset: TextSize) -> Edit {
    let rest = &text[offset.into()..];
    let end = offset + TextSize::of(&rest[..rest.find(['\r', '\n']).unwrap_or(rest.len())]);
    Edit::insert(
        end,
        format!("{} same => n,Return()", if text.contains("\r\n") { "\r\n" } else { "\n" }),
    )
}

struct Converter<'a> {
    context: &'a Context,
    /// That of the block.
    start: TextSize,
    edits: Vec<Edit>,
    /// Where each step of the macro ends, by its extension and priority.
    ends: Vec<((SmolStr, u32), TextSize)>,
    refusal: Option<(TextSize, String)>,
}

impl Visitor for Converter<'_> {
    fn block(&mut self, start: TextSize) {
        self.start = start;
    }

    fn step(&mut self, step: Placed, flow: &mut Flow) {
        let is_inside = flow.place.context == self.context.name;
        let result = self
            .calls(step, flow)
            .and_then(|()| if is_inside { self.body(step, flow) } else { Ok(()) });
        if let Err(reason) = result {
            self.refusal.get_or_insert((step.step.range.start() + self.start, reason));
        }
    }
}

impl Converter<'_> {
    fn replace(&mut self, range: TextRange, text: impl Into<String>) {
        self.edits.push(Edit::replace(range + self.start, text.into()));
    }

    fn calls(&mut self, step: Placed, flow: &Flow) -> Result<(), String> {
        let name = &self.context.name[PREFIX.len()..];
        let mut calls = 0;
        for action in step.actions() {
            match action {
                Action::Application(written, Some(application))
                    if application.behaviour == Behaviour::Macro =>
                {
                    let arguments = arguments_after(step, written);
                    let (called, list) = arguments.cut(b',');
                    if called.literal().is_none()
                        && name.starts_with(called.text.split('$').next().unwrap_or_default())
                    {
                        return Err("a variable names the macro to call".into());
                    }
                    if called.text == name {
                        let text = self.target(step, list, flow)?;
                        self.replace(written.range(), "Gosub");
                        self.replace(arguments.range(), text);
                        calls += 1;
                    }
                }
                Action::Jump(jump)
                    if flow.place.context != self.context.name
                        && jump.kind == JumpKind::Goto
                        && jump.context.is_some_and(|it| it.text == self.context.name) =>
                {
                    return Err("`Goto` leads into the macro".into());
                }
                _ => {}
            }
        }
        // `MacroIf`, `Queue`, the option `M` of `Dial` and some variables name macros too.
        let text = step.arguments().map_or("", |it| it.text);
        let may_call = ["M(", "_MACRO", "MacroIf", "MacroExclusive", "Queue("]
            .iter()
            .any(|it| step.text().text.contains(it));
        if may_call
            && text.split(|it| "(),:?=^|".contains(it)).filter(|it| *it == name).count() > calls
        {
            return Err("the macro is called in a way that has no exact counterpart".into());
        }
        Ok(())
    }

    /// The arguments of the `Gosub` that takes the place of a call.
    fn target(&self, step: Placed, list: Option<Span>, flow: &Flow) -> Result<String, String> {
        if step.host != Host::Dialplan {
            return Err("AEL calls the macro".into());
        }
        if list.is_some_and(|it| it.literal_bytes().any(|it| b"\"()[]\\".contains(&it.1))) {
            return Err(
                "`Gosub` would split the arguments otherwise, for their quotes or brackets".into(),
            );
        }
        let given = list.map_or(0, |it| it.arguments(b',').count() as u32);
        if self.context.read_arguments.checked_shr(given).is_some_and(|it| it != 0)
            && flow.place.context.starts_with(PREFIX)
        {
            return Err("the macro is left to see arguments of the macro that calls it".into());
        }
        Ok(format!(
            "{},s,1{}",
            self.context.name,
            list.map(|it| format!("({})", it.text)).unwrap_or_default()
        ))
    }

    fn body(&mut self, step: Placed, flow: &Flow) -> Result<(), String> {
        let key = flow.place.extension.clone().zip(flow.place.priority);
        self.ends.extend(key.map(|it| (it, step.step.range.end() + self.start)));
        if let Some(start) = step.text().text.find("MACRO_") {
            let name = step.text().text[start..]
                .split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
                .next();
            return Err(format!(
                "the macro uses `{}`, which `Gosub` does not have. Pass the value as an argument first",
                name.unwrap_or_default()
            ));
        }
        for action in step.actions() {
            match action {
                Action::Application(written, Some(application)) => match application.entry.name {
                    "MacroExit" => self.replace(written.range(), "Return"),
                    name @ ("BackGround" | "WaitExten" | "Return") => {
                        return Err(format!("`{name}` would lead elsewhere in a routine"));
                    }
                    _ => {}
                },
                Action::Jump(jump) if jump.kind == JumpKind::Goto => {
                    if jump.context.is_some_and(|it| it.text != self.context.name) {
                        return Err(
                            "a jump leaves the macro, and would leave a routine open".into()
                        );
                    }
                    if jump
                        .extension
                        .is_some_and(|it| !self.context.extensions.contains_key(it.text))
                    {
                        return Err("a jump may find no extension, which ends a macro but would end the call in a routine".into());
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Those of the application whose name is `written`, which may stand inside another.
fn arguments_after<'t>(step: Placed<'t>, written: Span<'t>) -> Span<'t> {
    let end = step.arguments().map_or(written.end(), Span::end);
    let rest = step.span(TextRange::new(written.end(), end.max(written.end())));
    match step.arguments() {
        Some(all) if all.start > written.start => all,
        _ => rest.cut_argument(b':').0.call().1.unwrap_or(rest),
    }
}
