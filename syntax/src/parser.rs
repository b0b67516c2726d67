//! Builds the nodes of units from their tokens, and bounds the depth of the tree.

use rowan::{GreenNode, TextRange, TextSize};

use crate::builder::Builder;
pub(crate) use crate::builder::Mark;
use crate::cursor::{Cursor, Token};
use crate::error::{Fix, LIMIT_EXCEEDED, SyntaxError};
use crate::grammar::Grammar;
use crate::kind::{END, ERROR, Kind, KindSet, OVERFLOW};

const MAX_NESTING: u32 = 256;
/// A chain of operators deepens the tree without nesting, and rowan recurses over depth.
const MAX_HEIGHT: u32 = 2_000;

/// A cursor over the tokens of one unit that never shows trivia.
pub(crate) struct Parser<'t> {
    pub(crate) grammar: &'static Grammar,
    text: &'t str,
    tokens: Vec<Token>,
    /// The token after the last that was bumped, and the first from there on that is not trivia.
    consumed: usize,
    current: usize,
    /// That of `current`.
    kind: Kind,
    /// The last token that was bumped, or the start of the unit.
    previous: TextRange,
    built: Builder<'t>,
    errors: Vec<SyntaxError>,
    first_error_of_unit: usize,
    nesting: u32,
    overflow: Option<(TextRange, String)>,
    /// `Cursor::mode` at the start of the unit.
    pub(crate) mode: u32,
}

impl<'t> Parser<'t> {
    pub(crate) fn current(&self) -> Kind {
        self.kind
    }

    pub(crate) fn at(&self, kind: Kind) -> bool {
        self.current() == kind
    }

    /// The kinds and texts of the current token and of those after it.
    pub(crate) fn ahead(&self) -> impl Iterator<Item = (Kind, &'t str)> + Clone {
        let text = self.text;
        let tokens = self.tokens[self.current..].iter().filter(|token| !token.kind.is_trivia());
        tokens.map(move |token| (token.kind, &text[token.range]))
    }

    /// The kinds and ranges of the current token and of those after it, trivia included.
    pub(crate) fn ranges_ahead(&self) -> impl Iterator<Item = (Kind, TextRange)> {
        self.tokens[self.current..].iter().map(|token| (token.kind, token.range))
    }

    /// Those of the tokens that were bumped, from the last to the first.
    pub(crate) fn ranges_behind(&self) -> impl Iterator<Item = TextRange> {
        self.tokens[..self.consumed]
            .iter()
            .rev()
            .filter(|it| !it.kind.is_trivia())
            .map(|it| it.range)
    }

    /// Whether a line break lies between the previous token and the current one.
    pub(crate) fn starts_line(&self) -> bool {
        let (end, start) = (self.previous.end(), self.range().start());
        self.slice(TextRange::new(end, start.max(end))).contains(['\n', '\r'])
    }

    /// How far the line of `offset` is indented, in columns. 0 if it starts too far back.
    pub(crate) fn indent(&self, offset: TextSize) -> usize {
        let before = &self.text.as_bytes()[..offset.into()];
        let length = before.iter().rev().take(256).position(|it| matches!(it, b'\n' | b'\r'));
        let line = &before[before.len() - length.unwrap_or(0)..];
        let blanks = line.iter().take_while(|it| matches!(it, b' ' | b'\t'));
        blanks.fold(0, |column, it| if *it == b' ' { column + 1 } else { column / 8 * 8 + 8 })
    }

    /// Whether the current token, or one after it, is of `kind`.
    pub(crate) fn has_ahead(&self, kind: Kind) -> bool {
        self.tokens[self.current..].iter().any(|token| token.kind == kind)
    }

    pub(crate) fn nth(&self, n: usize) -> Kind {
        let kinds = self.tokens[self.current..].iter().map(|token| token.kind);
        kinds.filter(|kind| !kind.is_trivia()).nth(n).unwrap_or(END)
    }

    /// At the end, this is the empty range after the previous token.
    pub(crate) fn range(&self) -> TextRange {
        self.tokens.get(self.current).map_or(TextRange::empty(self.previous.end()), |it| it.range)
    }

    pub(crate) fn previous_range(&self) -> TextRange {
        self.previous
    }

    pub(crate) fn text(&self) -> &'t str {
        self.slice(self.range())
    }

    pub(crate) fn slice(&self, range: TextRange) -> &'t str {
        &self.text[range]
    }

    pub(crate) fn bump(&mut self) {
        self.bump_as(self.current());
    }

    /// Bumps a token whose kind depends on where it stands, such as a name that is a keyword here.
    pub(crate) fn bump_as(&mut self, kind: Kind) {
        let Some(token) = self.tokens.get_mut(self.current) else { return };
        token.kind = kind;
        self.previous = token.range;
        self.move_to(self.current + 1);
    }

    /// Bumps all that is left of the unit.
    pub(crate) fn bump_rest(&mut self) {
        let rest = &self.tokens[self.current..];
        if let Some(last) = rest.iter().rposition(|it| !it.kind.is_trivia()) {
            self.previous = rest[last].range;
            self.move_to(self.current + last + 1);
        }
    }

    pub(crate) fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub(crate) fn mark(&self) -> Mark {
        self.built.mark(self.consumed)
    }

    /// Makes a node of all that was built since `mark`, less leading trivia. A mark may be used again.
    pub(crate) fn wrap(&mut self, mark: Mark, kind: Kind) {
        let consumed = &self.tokens[..self.consumed];
        if self.overflow.is_none() && self.built.wrap(consumed, mark, kind) > MAX_HEIGHT {
            self.give_up(format!("chains more than {MAX_HEIGHT} operations"));
        }
    }

    /// Bumps the current token into a node of its own.
    pub(crate) fn bump_into(&mut self, kind: Kind) {
        let mark = self.mark();
        self.bump();
        self.wrap(mark, kind);
    }

    /// Puts the tokens before the first for which `stops` holds into an `ERROR` node.
    pub(crate) fn skip_until(&mut self, mut stops: impl FnMut(&Self) -> bool) {
        let mark = self.mark();
        while !self.at(END) && !stops(self) {
            self.bump();
        }
        if self.consumed > mark.tokens {
            self.wrap(mark, ERROR);
        }
    }

    /// Every recursion of a grammar must pass through here; the Pratt loop does so by itself.
    /// Past the limit `rule` does not run, and the parser is at `END` from then on.
    pub(crate) fn nested<T: Default>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        if self.nesting == MAX_NESTING {
            self.give_up(format!("is nested more than {MAX_NESTING} levels deep"));
            return T::default();
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    pub(crate) fn error(
        &mut self,
        code: &'static str,
        range: TextRange,
        message: impl Into<String>,
        fix: Option<Fix>,
    ) {
        let fixes = fix.into_iter().collect();
        self.errors.push(SyntaxError { code, range, message: message.into(), fixes });
    }

    /// The errors of this unit so far, the lexer's first, so that one mistake can give one message.
    pub(crate) fn errors(&self) -> &[SyntaxError] {
        &self.errors[self.first_error_of_unit..]
    }

    fn move_to(&mut self, position: usize) {
        (self.consumed, self.current) = (position, position);
        loop {
            self.kind = self.tokens.get(self.current).map_or(END, |token| token.kind);
            if !self.kind.is_trivia() {
                break;
            }
            self.current += 1;
        }
    }

    #[cold]
    fn give_up(&mut self, reason: String) {
        let range = self.previous;
        self.overflow.get_or_insert((range, reason));
        self.move_to(self.tokens.len());
    }
}

/// The side of the parser that `Parse` drives.
impl<'t> Parser<'t> {
    pub(crate) fn new(grammar: &'static Grammar, text: &'t str) -> Parser<'t> {
        Parser {
            grammar,
            text,
            tokens: Vec::new(),
            consumed: 0,
            current: 0,
            kind: END,
            previous: TextRange::default(),
            built: Builder::new(text),
            errors: Vec::new(),
            first_error_of_unit: 0,
            nesting: 0,
            overflow: None,
            mode: 0,
        }
    }

    /// Parses the unit that `cursor` has just lexed, and leaves the cursor empty for the next one.
    pub(crate) fn unit(&mut self, cursor: &mut Cursor, start: TextSize, mode: u32) {
        let has_overflowed = cursor.has_overflowed();
        std::mem::swap(&mut self.tokens, &mut cursor.tokens);
        cursor.tokens.clear();
        self.first_error_of_unit = self.errors.len();
        self.errors.append(&mut cursor.errors);
        (self.previous, self.mode) = (TextRange::empty(start), mode);
        self.move_to(0);

        if has_overflowed {
            self.give_up(format!("has more than {} tokens", self.tokens.len()));
        } else {
            (self.grammar.parse)(self);
            self.skip_until(|_| false);
        }
        if let Some((range, reason)) = self.overflow.take() {
            self.errors.truncate(self.first_error_of_unit);
            self.built.unwrap_all();
            self.built.wrap(&self.tokens, Mark::default(), OVERFLOW);
            let message = format!("This {reason}, so exprls does not check it. Split it up.");
            self.error(LIMIT_EXCEEDED, range, message, None);
        }
        self.built.finish_unit(&self.tokens);
    }

    /// Hands over the units parsed since the last call.
    pub(crate) fn finish_block(&mut self) -> (GreenNode, KindSet, Vec<SyntaxError>) {
        let (green, kinds) = self.built.finish_block();
        (green, kinds, std::mem::take(&mut self.errors))
    }
}
