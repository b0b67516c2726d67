//! Turns the tree into a [`Program`]. This file has the scopes; its modules have the forms.

mod call;
mod expression;
mod function;
pub(crate) mod preprocessor;
pub(crate) mod program;
mod statement;

use exprls_syntax::aime::FUNCTION;
use exprls_syntax::kind::{COMMENT, NAME};
use exprls_syntax::{Class, Element, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

pub(crate) use self::function::last_step;
use self::program::{Origin, Program, Variable};
use super::catalog::keywords;
use super::eval::types::Type;
use crate::directive::Directive;
use crate::script::{ExpressionId, Index, Name, NameId, Referent};
use crate::{Input, Role, SymbolKind};

pub(super) fn lower(input: &Input, is_preprocessed: bool) -> Program {
    let (parse, text) = (&input.parse, input.parse.text());
    let mut errors: Vec<TextSize> = parse.errors().map(|it| it.range.start()).collect();
    errors.sort();
    let program = Program {
        parse: parse.clone(),
        is_bare: input.is_bare,
        is_preprocessed,
        index: Index::default(),
        expressions: Vec::new(),
        functions: Vec::new(),
        variables: Vec::new(),
        signatures: Default::default(),
        body: Vec::new(),
        broken: Vec::new(),
        has_syntax_error: !errors.is_empty(),
        has_main: false,
        is_excerpt: false,
    };
    let (mut macros, mut pasted) = (FxHashSet::default(), FxHashSet::default());
    let comments = if text.contains("#define") { parse.ranges(COMMENT) } else { Vec::new() };
    for comment in comments.into_iter().map(|it| &text[it]) {
        if let Some(("define", name)) = preprocessor::directive(comment) {
            macros.insert(name);
        }
        if is_preprocessed {
            pasted.extend(preprocessor::pasted_words(comment));
        }
    }
    let lets = Directive::all(parse)
        .into_iter()
        .filter_map(|(_, it)| if let Directive::Let(it) = it { Some(it) } else { None });
    let sampled = lets.chain(input.options.samples.iter().cloned()).map(|it| it.name).collect();
    let mut lowering = Lowering {
        text,
        sampled,
        errors,
        macros,
        pasted,
        functions: FxHashMap::default(),
        visible: FxHashMap::default(),
        undeclared: FxHashMap::default(),
        scopes: vec![(parse.range(), Vec::new())],
        function: None,
        loops: Vec::new(),
        branches: 0,
        program,
    };
    let root = parse.syntax();
    if let Some(block) = Element::of(&root).child_nodes().next() {
        let functions: Vec<_> = block.children_of(FUNCTION).collect();
        let names = lowering.declare_functions(&functions);
        functions.iter().zip(names).for_each(|(node, name)| lowering.define(*node, name));
        lowering.add_head_sites();
        lowering.program.body = lowering.statements(block);
    }
    let mut program = lowering.program;
    program.index.sort();
    program.broken.sort_by_key(|it| it.start());
    program.has_main = program.main().is_some();
    program.is_excerpt = program.functions.is_empty()
        && !program.variables.is_empty()
        && program.variables.iter().all(|it| !it.origin.is_declared());
    program
}

struct Lowering<'t> {
    text: &'t str,
    program: Program,
    /// Where the syntax errors start, in order.
    errors: Vec<TextSize>,
    /// The names that `#define` lines give.
    macros: FxHashSet<&'t str>,
    /// The words within macros. A variable of such a name may be set wherever a macro is used.
    pasted: FxHashSet<&'t str>,
    /// The names that have a sample. Each is a variable, though the library may have such a function.
    sampled: FxHashSet<SmolStr>,
    functions: FxHashMap<&'t str, NameId>,
    /// The declarations of each name that are in scope, the innermost last.
    visible: FxHashMap<&'t str, Vec<NameId>>,
    undeclared: FxHashMap<&'t str, NameId>,
    /// The open blocks, each with what it declares.
    scopes: Vec<(TextRange, Vec<&'t str>)>,
    /// The function that is being lowered, with its range.
    function: Option<(NameId, TextRange)>,
    loops: Vec<TextRange>,
    /// How many `if`s and loops are open.
    branches: usize,
}

impl<'t> Lowering<'t> {
    fn word(&self, token: Element) -> &'t str {
        &self.text[token.range]
    }

    fn scoped<T>(&mut self, range: TextRange, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push((range, Vec::new()));
        let result = lower(self);
        for name in self.scopes.pop().into_iter().flat_map(|(_, names)| names) {
            self.visible.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    /// `running` is the type that was last named in the list that holds `declarator`.
    fn declare(
        &mut self,
        declarator: Element,
        running: &mut Option<&'t str>,
        mut origin: Origin,
    ) -> Option<NameId> {
        let kind = self.declared_type(declarator, running);
        let kind = if running.is_none() && kind == Type::Unknown { Type::Any } else { kind };
        self.mention_words(declarator);
        let range = declarator.child(NAME)?.range;
        let (block, name) = (self.scopes.last()?.0, &self.text[range]);
        if self
            .declared(name)
            .is_some_and(|it| block.contains_range(self.program.index.name(it).range))
        {
            origin = Origin::Duplicate;
        }
        let sign = if origin == Origin::Reference { "&" } else { "" };
        let signature = match self.program.pointee(kind) {
            Some(function) => self.program.pointer_name(function, &[sign, name].concat()),
            None => [running.unwrap_or("any"), " ", sign, name].concat(),
        };
        let scope = TextRange::new(range.start(), block.end());
        let id = self.add_variable(range, scope, signature, kind, origin);
        self.program.index.mentions.push((range, Referent::Own(id, Role::Declaration)));
        self.visible.entry(name).or_default().push(id);
        self.scopes.last_mut()?.1.push(name);
        Some(id)
    }

    fn declared(&self, name: &str) -> Option<NameId> {
        self.visible.get(name)?.last().copied()
    }

    /// The variable that the name at `range` stands for. `mention` is the expression that it is about to become.
    fn resolve(&mut self, range: TextRange, mention: ExpressionId) -> NameId {
        let name = &self.text[range];
        if let Some(id) = self.declared(name).or_else(|| self.undeclared.get(name).copied()) {
            return id;
        }
        let origin = if self.macros.contains(name) {
            Origin::Predefined
        } else {
            Origin::Undeclared(mention)
        };
        let scope = self.function.map_or(self.program.parse.range(), |(_, range)| range);
        let id = self.add_variable(range, scope, name.into(), Type::Unknown, origin);
        self.undeclared.insert(name, id);
        id
    }

    fn add_variable(
        &mut self,
        range: TextRange,
        scope: TextRange,
        signature: String,
        kind: Type,
        origin: Origin,
    ) -> NameId {
        let description = match origin {
            Origin::Local | Origin::Duplicate => "A variable of its block.",
            Origin::Parameter => "A parameter, passed by value.",
            Origin::Reference => "A parameter, passed by reference.",
            Origin::Predefined | Origin::Undeclared(_) => "This file does not declare it.",
        };
        let is_pasted = self.pasted.contains(&self.text[range]);
        let (is_followed, first_set) =
            (kind.is_scalar() && !is_pasted, is_pasted.then(|| scope.start()));
        self.program.variables.push(Variable { kind, origin, is_followed, first_set });
        let (key, kind) = (self.text[range].into(), SymbolKind::Variable);
        self.program.index.add_name(Name { key, kind, range, scope, signature, description })
    }

    fn variable_mut(&mut self, name: NameId) -> &mut Variable {
        &mut self.program.variables[name.0 - self.program.functions.len()]
    }

    fn note_set(&mut self, name: NameId, offset: TextSize) {
        // A call is noted after the calls within its arguments.
        let first = self.variable_mut(name).first_set.get_or_insert(offset);
        *first = offset.min(*first);
    }

    /// Mentions the keywords and types among the tokens of `node`.
    fn mention_words(&mut self, node: Element) {
        let grammar = self.program.parse.grammar();
        for word in node
            .children()
            .filter(|it| matches!(grammar.class(it.kind), Class::Keyword | Class::Type))
        {
            if let Some(entry) = keywords::entry(self.word(word)) {
                self.program.index.mentions.push((word.range, Referent::BuiltIn(entry)));
            }
        }
    }

    fn has_error(&self, range: TextRange) -> bool {
        let first = self.errors.partition_point(|it| *it < range.start());
        self.errors.get(first).is_some_and(|it| *it < range.end())
    }

    /// Adds one of the index's statements, and returns whether it is free of syntax errors.
    fn add_statement(&mut self, range: TextRange) -> bool {
        self.program.index.statements.push(range);
        let has_error = self.has_error(range);
        if has_error {
            self.program.broken.push(range);
            self.program.index.writes.push((range.start(), None));
        }
        !has_error
    }
}
