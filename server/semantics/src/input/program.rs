//! A program: the files that the real system starts from, with all that they include.

use std::collections::BTreeMap;
use std::sync::Arc;

use exprls_syntax::{Parse, Source, TextRange, TextSize};
use smol_str::{SmolStr, format_smolstr};

use crate::data::{DataRequest, Dataset, Form, Found};
use crate::markdown::code;
use crate::{Analysis, Input, Link, Linked, Options, Symbol};

/// A position in [`Program::files`].
pub type FileId = usize;

/// Includes never form a cycle: whoever builds a program leaves such an include unread.
#[derive(Clone, Default)]
pub struct Program {
    /// Each file once, however often it is included.
    pub files: Vec<ProgramFile>,
    /// The files that no other includes, in the order in which they are read.
    pub roots: Vec<FileId>,
    /// The one file is what `exprls eval` was given.
    pub is_bare: bool,
    /// A run that takes long is not done on demand, but by [`ProgramAnalysis::run_in_background`].
    pub defers_runs: bool,
    pub options: Arc<Options>,
    pub chosen_data: Option<Arc<Dataset>>,
    /// The data files that have been looked for, by the file that names each.
    pub data: BTreeMap<(FileId, DataRequest), Found>,
    /// The texts of those [`ProgramRules::neighbours`] that exist.
    pub neighbours: Vec<Source>,
}

#[derive(Clone)]
pub struct ProgramFile {
    /// Its path from the folder of the first root, with `/` between the parts. Empty if it has none.
    pub name: SmolStr,
    pub parse: Parse,
    /// By [`crate::Link::path`]. An include that nobody has looked for is not listed.
    pub includes: BTreeMap<String, Included>,
}

/// What one include leads to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Included {
    pub files: Vec<FileId>,
    pub gap: Option<Gap>,
}

/// Why some of an include's text is out of view.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Gap {
    Absent {
        /// The path of a file that does exist, and may have been meant.
        near: Option<String>,
    },
    /// The layer that reads files has reported why.
    Unreadable,
}

/// How the files of a dialect form programs.
pub struct ProgramRules {
    pub analyze: fn(Program) -> Arc<dyn ProgramAnalysis>,
    /// The files of one folder that the real system starts from. If there are any, the paths of includes
    /// count from that folder, and any other root is a fragment. If not, each root is a program.
    pub main_files: &'static [&'static str],
    /// Where the main files lie on the machine that runs them.
    pub installed_in: Option<&'static str>,
    /// Files with one of these in their name, after a dot, are searched for roots.
    pub endings: &'static [&'static str],
    /// Files beside the main files, in other languages, that add to the program.
    pub neighbours: &'static [&'static str],
    /// False for most texts that include nothing, which then need not be parsed in the search for roots.
    pub may_include: fn(&str) -> bool,
    /// Where a file beside the roots, given by name and text, uses a symbol. A rename would miss it.
    pub find_outside_use: fn(&Symbol, &str, &str) -> Option<TextSize>,
}

impl ProgramRules {
    /// A copy such as `extensions.conf.sample` is a main file too.
    pub fn is_main(&self, file_name: &str) -> bool {
        let rest = |main: &&str| file_name.strip_prefix(*main);
        self.main_files.iter().filter_map(rest).any(|it| it.is_empty() || it.starts_with('.'))
    }

    /// Does the work of [`crate::Dialect::analyze`], with the file as the root of a program.
    pub(crate) fn analyze_root(
        &self,
        input: Input,
        previous: Option<&dyn Analysis>,
    ) -> Box<dyn Analysis> {
        let is_comparable = |it: &&dyn ProgramAnalysis| {
            std::ptr::eq(it.program().files[0].parse.grammar(), input.parse.grammar())
        };
        let analysis = match previous.and_then(Analysis::program).filter(is_comparable) {
            Some(previous) => previous.update(Program::of_root(input)),
            None => (self.analyze)(Program::of_root(input)),
        };
        analysis.inclusions(0).swap_remove(0).analysis
    }
}

pub trait ProgramAnalysis: Send + Sync {
    fn program(&self) -> &Program;

    /// Analyses a later state of the program, and keeps what the changes leave alone.
    fn update(&self, program: Program) -> Arc<dyn ProgramAnalysis>;

    /// Whether some findings and lenses wait for [`ProgramAnalysis::run_in_background`].
    fn awaits_run(&self) -> bool {
        false
    }

    /// Returns whether it got to the end before an edit came. `progress` is told the share that is done.
    fn run_in_background(&self, _progress: &dyn Fn(f64)) -> bool {
        false
    }

    /// The files whose paths only the analysis can work out. The caller adds them, and updates it.
    fn wanted(&self) -> Wanted {
        Wanted::default()
    }

    /// The file in each place where it may mean something else. A root has exactly one.
    fn inclusions(self: Arc<Self>, file: FileId) -> Vec<Inclusion>;
}

#[derive(Clone, Default, PartialEq)]
pub struct Wanted {
    pub includes: Vec<(FileId, Link)>,
    pub data: Vec<WantedData>,
}

#[derive(Clone, PartialEq)]
pub struct WantedData {
    pub file: FileId,
    /// Where that file names it.
    pub range: TextRange,
    pub request: DataRequest,
    /// If its path leads nowhere, a file of its name beside the program is the one meant.
    pub may_lie_beside: bool,
}

/// A file as one place of a program includes it.
pub struct Inclusion {
    /// That place, as [`Program::place`] words it.
    pub place: String,
    pub analysis: Box<dyn Analysis>,
}

impl Program {
    /// The file as [`Input`] describes one. The included files are left out.
    pub fn input(&self, file: FileId) -> Input {
        let ProgramFile { name, parse, .. } = &self.files[file];
        let data = self.data.iter().filter_map(|((id, request), found)| match found {
            Found::Data(data) if *id == file => Some((request.path.clone(), data.clone())),
            _ => None,
        });
        let (data, chosen_data) = (data.collect(), self.chosen_data.clone());
        Input {
            parse: parse.clone(),
            is_bare: self.is_bare,
            file_name: name.rsplit('/').next().unwrap_or_default().into(),
            options: self.options.clone(),
            linked: Arc::new(Linked { data, chosen_data, ..Linked::default() }),
        }
    }

    /// Whether the two differ in nothing but the texts of their files.
    pub fn has_same_links(&self, other: &Program) -> bool {
        self.has_same_includes(other) && self.data == other.data
    }

    /// The same, but the data files that they name may differ too.
    pub(crate) fn has_same_includes(&self, other: &Program) -> bool {
        let is_same_file = |(a, b): (&ProgramFile, &ProgramFile)| {
            (&a.name, &a.includes) == (&b.name, &b.includes)
                && std::ptr::eq(a.parse.grammar(), b.parse.grammar())
        };
        let chosen = |it: &Program| it.chosen_data.as_ref().map(Arc::as_ptr);
        (self.files.len(), &self.roots, &self.options, chosen(self))
            == (other.files.len(), &other.roots, &other.options, chosen(other))
            && self.files.iter().zip(&other.files).all(is_same_file)
            && self.neighbours.iter().map(|it| &**it).eq(other.neighbours.iter().map(|it| &**it))
    }

    /// The position in `earlier` of the file that is now at `file`.
    pub(crate) fn earlier_id(&self, file: FileId, earlier: &Program) -> Option<FileId> {
        let is_it = |it: &ProgramFile| {
            it.name == self.files[file].name
                && std::ptr::eq(it.parse.grammar(), self.files[file].parse.grammar())
        };
        match earlier.files.get(file) {
            Some(same) if is_it(same) => Some(file),
            _ => earlier.files.iter().position(is_it),
        }
    }

    /// "line 3", or "line 3 of `ivr.conf`" for a reader who is not in that file.
    pub fn place(&self, file: FileId, offset: TextSize, reader: Option<FileId>) -> String {
        let ProgramFile { name, parse, .. } = &self.files[file];
        let line = parse.line_number(offset);
        match reader == Some(file) || name.is_empty() {
            true => format!("line {line}"),
            false => format!("line {line} of {}", code(name)),
        }
    }

    pub(crate) fn of_root(input: Input) -> Program {
        let Input { parse, is_bare, file_name: name, options, linked } = input;
        let root = ProgramFile { name, parse, includes: BTreeMap::new() };
        let saved =
            |path: &String| DataRequest { path: path.clone(), form: Form::Saved, encoding: None };
        let data = linked
            .data
            .iter()
            .map(|(path, it)| ((0, saved(path)), Found::Data(it.clone())))
            .collect();
        let chosen_data = linked.chosen_data.clone();
        let (files, roots) = (vec![root], vec![0]);
        let mut program = Program {
            files,
            roots,
            is_bare,
            defers_runs: false,
            options,
            chosen_data,
            data,
            neighbours: vec![],
        };
        for (path, analyses) in &linked.includes {
            let included = analyses.iter().filter_map(|it| it.program());
            let files = included.map(|it| program.append(it.program())).collect();
            program.files[0].includes.insert(path.clone(), Included { files, gap: None });
        }
        program
    }

    /// Adds the files of `other`, and returns where its first now stands.
    fn append(&mut self, other: &Program) -> FileId {
        let first = self.files.len();
        self.data.extend(
            other
                .data
                .iter()
                .map(|((file, request), it)| ((file + first, request.clone()), it.clone())),
        );
        for mut file in other.files.iter().cloned() {
            file.includes.values_mut().flat_map(|it| &mut it.files).for_each(|it| *it += first);
            // Names tell files apart from edit to edit.
            if self.files.iter().any(|it| it.name == file.name) {
                file.name = format_smolstr!("{} ({})", file.name, self.files.len());
            }
            self.files.push(file);
        }
        first
    }
}
