//! The commands that are made of subcommands, in one form for all.

use exprls_syntax::kind::ERROR;
use exprls_syntax::pspp::*;
use exprls_syntax::{Element, TextRange};
use smol_str::SmolStr;

use super::Lowering;
use super::expression::{Key, key_of};
use super::parts::string;
use super::statement::{Command, List, Obstacle, Reshape};
use crate::pspp::eval::value::Value;

/// What such a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Get,
    Save,
    /// It saves the cases as they pass, in the midst of the transformations.
    Xsave,
    /// It writes the cases in a form that `GET FILE` does not read.
    Export,
    MatchFiles,
    AddFiles,
    Update,
    Aggregate,
    Rank,
    Autorecode,
    Descriptives,
    ShiftValues,
    VarsToCases,
    CasesToVars,
    SortVariables,
    Execute,
    /// It reads the cases, and changes nothing.
    Procedure,
    /// It reads the cases, and adds variables that we cannot name.
    AddingProcedure,
    /// It replaces the data with what we cannot name.
    NewData,
    NewFile,
    Weight,
    Filter,
    SplitFile,
    UseAll,
    /// `N OF CASES`.
    FirstCases,
    /// It drops cases by chance.
    Sample,
    NameDataset,
    ActivateDataset,
    CopyDataset,
    DeclareDataset,
    CloseDataset,
    ChangeFolder,
    FileHandle,
    /// `APPLY DICTIONARY`, which may change the missing values and labels of any variable.
    ApplyDictionary,
    Finish,
    /// It leaves variables and cases as they are.
    Utility,
}

const ACTIONS: &[(&str, Action)] = &[
    ("GET", Action::Get),
    ("SAVE", Action::Save),
    ("XSAVE", Action::Xsave),
    ("SAVE TRANSLATE", Action::Export),
    ("EXPORT", Action::Export),
    ("MATCH FILES", Action::MatchFiles),
    ("ADD FILES", Action::AddFiles),
    ("UPDATE", Action::Update),
    ("AGGREGATE", Action::Aggregate),
    ("RANK", Action::Rank),
    ("AUTORECODE", Action::Autorecode),
    ("DESCRIPTIVES", Action::Descriptives),
    ("SHIFT VALUES", Action::ShiftValues),
    ("VARSTOCASES", Action::VarsToCases),
    ("CASESTOVARS", Action::CasesToVars),
    ("SORT VARIABLES", Action::SortVariables),
    ("EXECUTE", Action::Execute),
    ("NEW FILE", Action::NewFile),
    ("WEIGHT", Action::Weight),
    ("FILTER", Action::Filter),
    ("SPLIT FILE", Action::SplitFile),
    ("USE", Action::UseAll),
    ("N OF CASES", Action::FirstCases),
    ("N", Action::FirstCases),
    ("SAMPLE", Action::Sample),
    ("DATASET NAME", Action::NameDataset),
    ("DATASET ACTIVATE", Action::ActivateDataset),
    ("DATASET COPY", Action::CopyDataset),
    ("DATASET DECLARE", Action::DeclareDataset),
    ("DATASET CLOSE", Action::CloseDataset),
    ("CD", Action::ChangeFolder),
    ("FILE HANDLE", Action::FileHandle),
    ("APPLY DICTIONARY", Action::ApplyDictionary),
    ("FINISH", Action::Finish),
    ("EXIT", Action::Finish),
    ("QUIT", Action::Finish),
];

impl Action {
    /// Whether it runs the transformations that wait above it.
    pub(crate) fn reads_cases(self) -> bool {
        use Action::*;
        matches!(
            self,
            Save | Export
                | Aggregate
                | Rank
                | Autorecode
                | Descriptives
                | ShiftValues
                | VarsToCases
                | CasesToVars
                | SortVariables
                | Execute
                | Procedure
                | AddingProcedure
        )
    }

    pub(crate) fn is_join(self) -> bool {
        matches!(self, Action::MatchFiles | Action::AddFiles | Action::Update)
    }
}

pub(crate) struct Subcommands {
    /// The whole name of the command.
    pub(crate) command: &'static str,
    pub(crate) all: Vec<Subcommand>,
    /// The grammar has read all of the command.
    pub(crate) is_whole: bool,
}

pub(crate) struct Subcommand {
    /// Its whole name. Empty for what stands in the place of one, such as a list of variables.
    pub(crate) name: &'static str,
    pub(crate) range: TextRange,
    pub(crate) parts: Vec<Part>,
}

pub(crate) enum Part {
    Word(Key, TextRange),
    Variables(List),
    NewNames(List),
    Value(Value),
    File(FileName),
    Reshape(Reshape),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FileName {
    /// Without its quotes. `*` stands for the active dataset.
    pub(crate) text: SmolStr,
    pub(crate) range: TextRange,
    /// Without quotes it is the name of a dataset or a file handle.
    pub(crate) is_quoted: bool,
}

impl FileName {
    pub(crate) fn is_active_dataset(&self) -> bool {
        !self.is_quoted && self.text == "*"
    }
}

impl Subcommands {
    pub(crate) fn named(&self, name: &str) -> Option<&Subcommand> {
        self.all.iter().rfind(|it| it.name == name)
    }

    pub(crate) fn has_word(&self, subcommand: &str, word: &str) -> bool {
        self.named(subcommand).is_some_and(|it| it.has_word(word))
    }

    /// The first file that it names.
    pub(crate) fn file(&self) -> Option<&FileName> {
        self.all.iter().find_map(Subcommand::file)
    }

    /// Its `KEEP`, `DROP` and `RENAME`.
    pub(crate) fn reshapes(&self) -> impl Iterator<Item = &Reshape> {
        self.all.iter().filter_map(Subcommand::reshape)
    }
}

impl Subcommand {
    pub(crate) fn words(&self) -> impl Iterator<Item = (&Key, TextRange)> {
        self.parts.iter().filter_map(|it| {
            if let Part::Word(key, range) = it { Some((key, *range)) } else { None }
        })
    }

    pub(crate) fn has_word(&self, word: &str) -> bool {
        self.words().any(|(it, _)| is_word(it, word))
    }

    pub(crate) fn lists(&self) -> impl Iterator<Item = &List> {
        self.parts
            .iter()
            .filter_map(|it| if let Part::Variables(list) = it { Some(list) } else { None })
    }

    pub(crate) fn new_names(&self) -> impl Iterator<Item = &List> {
        self.parts
            .iter()
            .filter_map(|it| if let Part::NewNames(list) = it { Some(list) } else { None })
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &Value> {
        self.parts
            .iter()
            .filter_map(|it| if let Part::Value(value) = it { Some(value) } else { None })
    }

    pub(crate) fn count(&self) -> Option<usize> {
        self.values().find_map(Value::number).map(|it| it as usize)
    }

    pub(crate) fn string(&self) -> Option<String> {
        self.values().find_map(Value::bytes).map(|it| String::from_utf8_lossy(it).into())
    }

    pub(crate) fn file(&self) -> Option<&FileName> {
        self.parts.iter().find_map(|it| if let Part::File(file) = it { Some(file) } else { None })
    }

    pub(crate) fn reshape(&self) -> Option<&Reshape> {
        self.parts.iter().find_map(|it| if let Part::Reshape(it) = it { Some(it) } else { None })
    }

    /// Each list of keys with whether it is descending, up to a `BY`.
    pub(crate) fn sort_keys(&self) -> impl Iterator<Item = (&List, bool)> {
        let parts = self.parts.iter().enumerate();
        let own = parts.take_while(|(_, it)| !matches!(it, Part::Word(word, _) if word == "BY"));
        own.filter_map(|(at, part)| {
            let Part::Variables(list) = part else { return None };
            Some((list, matches!(self.parts.get(at + 1), Some(Part::Word(word, _)) if word.starts_with('D'))))
        })
    }
}

pub(super) fn file_name(node: ast::FileName, text: &str) -> Option<FileName> {
    let (range, is_quoted) = (node.0.range, node.path().is_some());
    let text = node.path().map_or_else(|| Some(text[range].into()), |it| string(it, text))?;
    Some(FileName { text, range, is_quoted })
}

impl Lowering<'_> {
    pub(super) fn with_subcommands(&mut self, node: Element) -> Command {
        let subcommands = self.subcommands(node);
        let listed = ACTIONS.iter().find(|(name, _)| *name == subcommands.command);
        let action = listed.map_or_else(|| self.other_action(node), |(_, it)| *it);
        match (node.kind, subcommands.file()) {
            (INSERT, Some(file)) => Command::Insert(file.clone()),
            (INSERT, None) => Command::Unknown(Obstacle::UnreadFile),
            _ => Command::Act(action, Box::new(subcommands)),
        }
    }

    /// The subcommands of a procedure may make it add variables, or replace the data.
    fn other_action(&self, node: Element) -> Action {
        let (mut action, mut before) = match node.kind {
            PROCEDURE => (Action::Procedure, (COMMAND_NAME, "")),
            ADDING_PROCEDURE => return Action::AddingProcedure,
            NEW_DATA => return Action::NewData,
            _ => return Action::Utility,
        };
        let tokens = node.significant_children().flat_map(|it| {
            let is_part = matches!(it.kind, SUBCOMMAND | ARGUMENT_LIST | UNPARSED | ERROR);
            it.significant_children().filter(move |_| is_part).chain((!is_part).then_some(it))
        });
        let mut is_input = false;
        for Element { kind, range, .. } in tokens {
            let word = &self.text[range];
            match std::mem::replace(&mut before, (kind, word)) {
                (EQ | exprls_syntax::kind::L_PAREN, _) if kind == STAR && !is_input => {
                    return Action::NewData;
                }
                (SLASH, _) if is_word(word, "SAVE") => action = Action::AddingProcedure,
                (_, word) => is_input = word.eq_ignore_ascii_case("IN"),
            }
            is_input |= word.eq_ignore_ascii_case("IN");
        }
        action
    }

    pub(super) fn subcommands(&mut self, node: Element) -> Subcommands {
        let command = full_name(&self.text[node.first_child().range]).unwrap_or_default();
        let mut subcommands =
            Subcommands { command, all: Vec::new(), is_whole: ast::Command(node).is_whole() };
        for child in node.child_nodes().filter(|it| matches!(it.kind, SUBCOMMAND | ARGUMENT_LIST)) {
            match self.subcommand(command, child) {
                Some(subcommand) => subcommands.all.push(subcommand),
                None => subcommands.is_whole = false,
            }
        }
        subcommands.all.shrink_to_fit();
        subcommands
    }

    fn subcommand(&mut self, command: &str, node: Element) -> Option<Subcommand> {
        let (written, is_named) = (&self.text[node.first_child().range], node.kind == SUBCOMMAND);
        let name = subcommand_names(command)
            .find(|it| is_named && is_word(written, it))
            .unwrap_or_default();
        let mut parts = Vec::with_capacity(1);
        for child in node.children().skip(usize::from(is_named)) {
            parts.push(match (child.kind, name) {
                (KEYWORD | BY | ALL, _) => Part::Word(key_of(&self.text[child.range]), child.range),
                (VARIABLE_LIST, "KEEP") => {
                    Part::Reshape(Reshape::Keep(self.list(ast::VariableList(child))))
                }
                (VARIABLE_LIST, "DROP") => {
                    Part::Reshape(Reshape::Drop(self.list(ast::VariableList(child))))
                }
                (VARIABLE_LIST, _) if command != "GET DATA" => {
                    Part::Variables(self.list(ast::VariableList(child)))
                }
                (NEW_NAMES, _) => Part::NewNames(self.list(ast::VariableList(child))),
                (CONSTANT, _) => Part::Value(self.value(ast::Constant(child))?),
                (exprls_syntax::kind::STRING, _) => {
                    Part::Value(Value::text(string_value(&self.text[child.range]).ok()?))
                }
                (FILE_NAME, _) => Part::File(file_name(ast::FileName(child), self.text)?),
                _ => continue,
            });
        }
        if name == "RENAME" {
            parts.push(Part::Reshape(self.renaming(ast::Command(node).renamings())?));
        }
        Some(Subcommand { name, range: node.range, parts })
    }
}
