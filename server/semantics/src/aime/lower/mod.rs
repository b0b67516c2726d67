//! Turns the tree into a [`Program`]. This file has the scopes; its modules have the forms.

mod expression;
mod function;
pub(crate) mod preprocessor;
pub(crate) mod program;
mod statement;

use exprls_syntax::aime::{FUNCTION, POINTER, TYPE};
use exprls_syntax::kind::{COMMENT, NAME};
use exprls_syntax::{SyntaxNode, SyntaxToken, TextRange, TextSize, token};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use self::program::{Origin, Program, Variable};
use super::catalog::{keywords, library};
use super::eval::types::Type;
use crate::script::{ExpressionId, Index, Name, NameId, Referent};
use crate::{Input, Role, SymbolKind};

pub(super) fn lower(input: &Input, is_preprocessed: bool) -> Program {
    let parse = &input.parse;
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
        body: Vec::new(),
        broken: Vec::new(),
        has_syntax_error: !errors.is_empty(),
    };
    let (mut macros, mut pasted) = (FxHashSet::default(), FxHashSet::default());
    for comment in parse.elements(COMMENT).filter_map(|it| it.into_token()) {
        if let Some(("define", name)) = preprocessor::directive(comment.text()) {
            macros.insert(name.into());
        }
        if is_preprocessed {
            pasted
                .extend(preprocessor::pasted_words(comment.text()).into_iter().map(SmolStr::from));
        }
    }
    let mut lowering = Lowering {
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
    if let Some(block) = parse.syntax().first_child() {
        let functions: Vec<_> = block.children().filter(|it| it.kind() == FUNCTION).collect();
        let names = lowering.declare_functions(&functions);
        functions.iter().zip(names).for_each(|(node, name)| lowering.define(node, name));
        lowering.program.body = lowering.statements(&block);
    }
    lowering.program.index.sort();
    lowering.program.broken.sort_by_key(|it| it.start());
    lowering.program
}

struct Lowering {
    program: Program,
    /// Where the syntax errors start, in order.
    errors: Vec<TextSize>,
    /// The names that `#define` lines give.
    macros: FxHashSet<SmolStr>,
    /// The words within macros. A variable of such a name may be set wherever a macro is used.
    pasted: FxHashSet<SmolStr>,
    functions: FxHashMap<SmolStr, NameId>,
    /// The declarations of each name that are in scope, the innermost last.
    visible: FxHashMap<SmolStr, Vec<NameId>>,
    undeclared: FxHashMap<SmolStr, NameId>,
    /// The open blocks, each with what it declares.
    scopes: Vec<(TextRange, Vec<NameId>)>,
    /// The function that is being lowered, with its range.
    function: Option<(NameId, TextRange)>,
    loops: Vec<TextRange>,
    /// How many `if`s and loops are open.
    branches: usize,
}

impl Lowering {
    fn scoped<T>(&mut self, range: TextRange, lower: impl FnOnce(&mut Lowering) -> T) -> T {
        self.scopes.push((range, Vec::new()));
        let result = lower(self);
        for name in self.scopes.pop().into_iter().flat_map(|(_, names)| names) {
            self.visible.get_mut(&self.program.index.name(name).key).and_then(Vec::pop);
        }
        result
    }

    /// The type that a `DECLARATOR` gives its name. `running` is the type of the one before it.
    fn declared_type(declarator: &SyntaxNode, running: &mut Option<SyntaxToken>) -> Type {
        *running = token(declarator, TYPE).or(running.take());
        match token(declarator, POINTER) {
            Some(_) => Type::Function,
            None => running.as_ref().map_or(Type::Unknown, |it| Type::named(it.text())),
        }
    }

    fn declare(
        &mut self,
        declarator: &SyntaxNode,
        running: &mut Option<SyntaxToken>,
        mut origin: Origin,
    ) -> Option<NameId> {
        let kind = Lowering::declared_type(declarator, running);
        self.mention_words(declarator);
        let name = token(declarator, NAME)?;
        let (block, range) = (self.scopes.last()?.0, name.text_range());
        let earlier = self.visible.get(name.text()).and_then(|it| it.last());
        if earlier.is_some_and(|it| block.contains_range(self.program.index.name(*it).range)) {
            origin = Origin::Duplicate;
        }
        let type_name = running.as_ref().map_or("any", |it| it.text());
        let signature = match (kind, origin) {
            (Type::Function, _) => format!("{type_name} (*{})(...)", name.text()),
            (_, Origin::Reference) => format!("{type_name} &{}", name.text()),
            _ => format!("{type_name} {}", name.text()),
        };
        let scope = TextRange::new(range.start(), block.end());
        let id = self.add_variable(&name, scope, signature, kind, origin);
        self.program.index.mentions.push((range, Referent::Own(id, Role::Declaration)));
        self.visible.entry(name.text().into()).or_default().push(id);
        self.scopes.last_mut()?.1.push(id);
        Some(id)
    }

    fn declared(&self, name: &str) -> Option<NameId> {
        self.visible.get(name)?.last().copied()
    }

    /// The variable that `name` stands for. `mention` is the expression that it is about to become.
    fn resolve(&mut self, name: &SyntaxToken, mention: ExpressionId) -> NameId {
        if let Some(id) = self.declared(name.text()).or(self.undeclared.get(name.text()).copied()) {
            return id;
        }
        let is_predefined =
            self.macros.contains(name.text()) || library::constant(name.text()).is_some();
        let origin = if is_predefined { Origin::Predefined } else { Origin::Undeclared(mention) };
        let scope = self.function.map_or(self.program.parse.range(), |(_, range)| range);
        let id = self.add_variable(name, scope, name.text().into(), Type::Unknown, origin);
        self.undeclared.insert(name.text().into(), id);
        id
    }

    fn add_variable(
        &mut self,
        name: &SyntaxToken,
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
        let is_pasted = self.pasted.contains(name.text());
        let (is_followed, first_set) =
            (kind.is_scalar() && !is_pasted, is_pasted.then(|| scope.start()));
        self.program.variables.push(Variable { kind, origin, is_followed, first_set });
        let (key, range, kind) = (name.text().into(), name.text_range(), SymbolKind::Variable);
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
    fn mention_words(&mut self, node: &SyntaxNode) {
        for word in exprls_syntax::significant_tokens(node).filter(|it| it.kind() != NAME) {
            if let Some(entry) = keywords::entry(word.text()) {
                self.program.index.mentions.push((word.text_range(), Referent::BuiltIn(entry)));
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
