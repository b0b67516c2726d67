//! The one loop that groups operators, driven by a grammar's precedence table.

use rowan::TextRange;

use crate::kind::{BINARY, CONDITIONAL, END, PREFIX};
use crate::operator::{Fixity, Operator};
use crate::parser::Parser;

/// A dialect's part in parsing an expression. A method that returns `bool` says whether it found one.
pub(crate) trait Expressions: Sized {
    /// Parses an atom with its postfix forms. It consumes nothing when it finds none.
    fn operand(&mut self, parser: &mut Parser) -> bool;

    /// Reports that nothing follows the operator token at `range`.
    fn missing_operand(&mut self, parser: &mut Parser, range: TextRange);

    /// Reports that the conditional whose first token is at `range` has no separator.
    fn missing_separator(&mut self, parser: &mut Parser, range: TextRange) {
        self.missing_operand(parser, range);
    }

    /// The operator that would continue an expression here. It must consume nothing.
    fn infix(&mut self, parser: &Parser) -> Option<&'static Operator> {
        parser.grammar.operator(parser.current(), false)
    }

    /// Consumes `operator`. An implied operator consumes nothing; its right operand then must.
    fn bump_operator(&mut self, parser: &mut Parser, _operator: &'static Operator) {
        parser.bump();
    }

    /// Parses what follows `operator`, from operators of `level` or tighter.
    fn right_operand(
        &mut self,
        parser: &mut Parser,
        _operator: &'static Operator,
        level: u8,
    ) -> bool {
        self.expression_from(parser, level)
    }

    fn middle_operand(&mut self, parser: &mut Parser) -> bool {
        self.expression(parser)
    }

    fn expression(&mut self, parser: &mut Parser) -> bool {
        self.expression_from(parser, 0)
    }

    /// Parses an expression whose infix operators are of `level` or tighter.
    fn expression_from(&mut self, parser: &mut Parser, level: u8) -> bool {
        parser.nested(|parser| climb(self, parser, level))
    }
}

fn climb(dialect: &mut impl Expressions, parser: &mut Parser, level: u8) -> bool {
    let start = parser.mark();
    if let Some(prefix) = parser.grammar.operator(parser.current(), true) {
        operation(dialect, parser, prefix);
        parser.wrap(start, PREFIX);
    } else if !dialect.operand(parser) {
        return false;
    }
    while let Some(infix) = dialect.infix(parser).filter(|it| it.level >= level) {
        operation(dialect, parser, infix);
        let is_conditional =
            matches!(infix.fixity, Fixity::Conditional { .. } | Fixity::RightConditional { .. });
        parser.wrap(start, if is_conditional { CONDITIONAL } else { BINARY });
        if parser.at(END) {
            break;
        }
    }
    true
}

/// Parses an operator and the operands on its right.
fn operation(dialect: &mut impl Expressions, parser: &mut Parser, operator: &'static Operator) {
    let mut range = parser.range();
    dialect.bump_operator(parser, operator);
    let level = match operator.fixity {
        Fixity::Prefix | Fixity::Right => operator.level,
        Fixity::Left => operator.level + 1,
        Fixity::Conditional { separator } | Fixity::RightConditional { separator } => {
            if !dialect.middle_operand(parser) {
                return dialect.missing_operand(parser, range);
            }
            if !parser.eat(separator) {
                return dialect.missing_separator(parser, range);
            }
            range = parser.previous_range();
            operator.level + u8::from(matches!(operator.fixity, Fixity::Conditional { .. }))
        }
    };
    if !dialect.right_operand(parser, operator, level) {
        dialect.missing_operand(parser, range);
    }
}
