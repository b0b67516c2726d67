//! One analysed text, which every feature starts from.

use std::sync::Arc;

use exprls_semantics::directive::Directive;
use exprls_semantics::program::{FileId, ProgramAnalysis, ProgramFile};
use exprls_semantics::{Analysis, Dialect, Input, Mention, Options, Site, in_all};
use exprls_syntax::{Class, Grammar, Parse, SyntaxNode, TextRange, TextSize};

pub struct Document {
    pub(crate) dialect: &'static dyn Dialect,
    pub(crate) input: Input,
    pub(crate) analysis: Arc<dyn Analysis>,
    pub(crate) directives: Vec<(TextRange, Directive)>,
    /// The programs that it was analysed in, each with its position there.
    programs: Vec<(Arc<dyn ProgramAnalysis>, FileId)>,
}

impl Document {
    /// What an edit left alone is taken from `previous`, an earlier state of the same file.
    pub fn new(
        dialect: &'static dyn Dialect,
        input: Input,
        previous: Option<&Document>,
    ) -> Document {
        let previous = previous.filter(|it| {
            it.dialect.info().name == dialect.info().name
                && it.input.file_name == input.file_name
                && it.input.options == input.options
                && it.input.linked.is_same(&input.linked)
        });
        let directives = Directive::all(&input.parse);
        let analysis = dialect.analyze(input.clone(), previous.map(|it| &*it.analysis)).into();
        Document { dialect, input, analysis, directives, programs: Vec::new() }
    }

    /// A file as part of one or more programs.
    #[doc(hidden)]
    pub fn in_programs(
        dialect: &'static dyn Dialect,
        programs: Vec<(Arc<dyn ProgramAnalysis>, FileId)>,
    ) -> Document {
        let input = programs[0].0.program().input(programs[0].1);
        let inclusions = programs.iter().flat_map(|(it, file)| it.clone().inclusions(*file));
        let Some(analysis) = in_all(inclusions.collect()) else {
            return Document::new(dialect, input, None);
        };
        let directives = Directive::all(&input.parse);
        Document { dialect, input, analysis: analysis.into(), directives, programs }
    }

    /// A text that is no file and links to none.
    pub fn standalone(dialect: &'static dyn Dialect, text: &str) -> Document {
        Document::new(dialect, Input::of(Parse::new(dialect.info().grammar, text)), None)
    }

    /// An expression without its host language. Its one site is the whole text.
    pub fn bare(dialect: &'static dyn Dialect, source: &str, options: Arc<Options>) -> Document {
        let parse = Parse::new(dialect.info().bare_grammar, source);
        Document::new(dialect, Input { is_bare: true, options, ..Input::of(parse) }, None)
    }

    /// The same file with another text, and its links as they were.
    pub fn with_text(&self, text: &str) -> Document {
        let parse = self.parse().update(text.into());
        if self.programs.is_empty() {
            return Document::new(self.dialect, Input { parse, ..self.input.clone() }, Some(self));
        }
        let update = |(analysis, file): &(Arc<dyn ProgramAnalysis>, FileId)| {
            let mut program = analysis.program().clone();
            program.files[*file].parse = parse.clone();
            (analysis.update(program), *file)
        };
        Document::in_programs(self.dialect, self.programs.iter().map(update).collect())
    }

    pub fn dialect(&self) -> &'static dyn Dialect {
        self.dialect
    }

    pub fn input(&self) -> &Input {
        &self.input
    }

    pub fn analysis(&self) -> &Arc<dyn Analysis> {
        &self.analysis
    }

    pub fn parse(&self) -> &Parse {
        &self.input.parse
    }

    pub fn text(&self) -> &str {
        self.parse().text()
    }

    pub fn range(&self) -> TextRange {
        self.parse().range()
    }

    /// The name that its first program knows it by.
    pub(crate) fn name(&self) -> &str {
        self.programs
            .first()
            .map_or(&self.input.file_name, |(it, id)| &it.program().files[*id].name)
    }

    /// The files of its first program.
    pub(crate) fn program_files(&self) -> &[ProgramFile] {
        self.programs.first().map_or(&[], |it| &it.0.program().files)
    }

    pub(crate) fn grammar(&self) -> &'static Grammar {
        self.parse().grammar()
    }

    /// The site that holds all of `range`.
    pub(crate) fn site_around(&self, range: TextRange) -> Option<Site> {
        self.analysis.sites(range).into_iter().rfind(|site| site.range.contains_range(range))
    }

    /// The mentions that hold `offset` or end there, the likeliest to be meant first.
    pub(crate) fn mentions_at(&self, offset: TextSize) -> impl Iterator<Item = Mention> + use<> {
        let mut mentions = self.analysis.mentions(TextRange::empty(offset));
        mentions.retain(|it| it.range.contains_inclusive(offset));
        mentions.sort_by_key(|it| (it.range.end() == offset, it.range.len()));
        mentions.into_iter()
    }

    /// The expression nodes that hold all of `range`, innermost first.
    pub(crate) fn expressions_around(
        &self,
        range: TextRange,
    ) -> impl Iterator<Item = SyntaxNode> + use<> {
        let grammar = self.grammar();
        let ancestors = self.parse().covering_node(range).ancestors();
        ancestors.filter(move |node| grammar.class(node.kind()) == Class::Expression)
    }

    /// Whether a syntax error touches the outermost expression that holds `range`.
    pub(crate) fn is_broken(&self, range: TextRange) -> bool {
        let outermost = self.expressions_around(range).last().map_or(range, |it| it.text_range());
        let whole = self.site_around(outermost).map_or(outermost, |it| it.range);
        let block = &self.parse().blocks()[self.parse().block_index(whole.start())];
        block
            .errors()
            .iter()
            .any(|it| (it.range + block.range().start()).intersect(whole).is_some())
    }

    /// The line that holds `offset`, without its end.
    pub(crate) fn line_at(&self, offset: TextSize) -> TextRange {
        let (before, after) = self.text().as_bytes().split_at(offset.into());
        let start = memchr::memrchr2(b'\n', b'\r', before).map_or(0, |it| it + 1);
        let length = memchr::memchr2(b'\n', b'\r', after).unwrap_or(after.len());
        TextRange::new(TextSize::new(start as u32), offset + TextSize::new(length as u32))
    }

    /// Where the indent of the line of `offset` ends, or `offset` if that comes first.
    pub(crate) fn line_opening(&self, offset: TextSize) -> TextSize {
        offset - TextSize::of(self.line_before(offset).trim_start())
    }

    /// The text of the line of `offset`, up to there.
    pub(crate) fn line_before(&self, offset: TextSize) -> &str {
        let before = &self.text()[..offset.into()];
        let start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |it| it + 1);
        before[start..].trim_start_matches('\u{feff}')
    }
}
