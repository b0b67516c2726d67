//! Whether a new name leaves the program as it is.

use exprls_syntax::aime::is_name;
use rustc_hash::FxHashSet;

use crate::SymbolKind;
use crate::aime::catalog::library;
use crate::aime::lower::program::{Call, Callee, Form, Program};
use crate::markdown::code;
use crate::script::NameId;

pub(super) fn check(program: &Program, name: NameId, new_name: &str) -> Result<(), String> {
    let old_name = program.index.name(name).key.as_str();
    if old_name == new_name {
        return Ok(());
    }
    let (old, new) = (code(old_name), code(new_name));
    if !is_name(new_name) {
        return Err(format!("{new} is not a name in aime, or is one of its own words."));
    }
    if is_taken(program, name, new_name) {
        return Err(format!("{new} already names something else here."));
    }
    let is_shortened = |(call, written): (&Call, &str)| {
        program.callee_name(&call.callee) == old_name && written != old_name
    };
    if program.index.name(name).kind != SymbolKind::Function {
        let is_declared = program.variable(name).origin.is_declared();
        if is_declared { Ok(()) } else { Err(format!("{old} is declared elsewhere.")) }
    } else if old_name == "main" || new_name == "main" {
        Err("The program starts at `main`.".into())
    } else if program.function(name).body.is_none() {
        Err(format!("{old} is defined elsewhere."))
    } else if calls(program).any(is_shortened) {
        Err(format!("A dot call names {old} without its prefix."))
    } else {
        Ok(())
    }
}

/// A name that is passed on may be a function or a variable, and a dot call may add a prefix.
fn is_taken(program: &Program, name: NameId, new_name: &str) -> bool {
    let is_passed =
        |id| matches!(program.form(id), Form::Function(_)) && program.source(id) == new_name;
    let is_called = calls(program)
        .any(|(call, written)| [program.callee_name(&call.callee), written].contains(&new_name));
    program.index.ids().any(is_passed)
        || match program.index.name(name).kind {
            SymbolKind::Function => {
                is_called
                    || library::function(new_name).is_some()
                    || program.index.names.iter().any(|it| it.key == new_name)
                    || redirects_dot_call(program, name, new_name)
            }
            _ => {
                is_called
                    || program.index.ids().any(|id| {
                        library::constant(new_name).is_some() && program.source(id) == new_name
                    })
            }
        }
}

/// A dot call tries the name with its receiver's prefix first, so it may come to mean another function.
fn redirects_dot_call(program: &Program, function: NameId, new_name: &str) -> bool {
    let own: FxHashSet<&str> =
        program.function_names().map(|it| program.index.name(it).key.as_str()).collect();
    calls(program).filter(|(call, _)| call.has_receiver).any(|(call, written)| {
        let Some(prefix) = program.kind(call.arguments[0]).prefix() else { return false };
        let prefixed = format!("{prefix}{new_name}");
        match call.callee {
            Callee::Own(callee) if callee == function => {
                own.contains(prefixed.as_str()) || library::function(&prefixed).is_some()
            }
            _ => new_name.strip_prefix(prefix) == Some(written),
        }
    })
}

/// Each call, with its function as it is written there.
fn calls(program: &Program) -> impl Iterator<Item = (&Call, &str)> {
    program.expressions.iter().filter_map(|it| match &it.form {
        Form::Call(call) => Some((call, &program.parse.text()[it.anchor])),
        _ => None,
    })
}
