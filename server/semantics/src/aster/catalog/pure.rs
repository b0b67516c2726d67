//! The functions whose result follows from their arguments.

use sha2::{Digest, Sha256};

use super::{Behaviour, Evaluator, Function};
use crate::aster::eval::list::{ELEMENT_SIZE, List};
use crate::aster::eval::operators::Pay;
use crate::aster::eval::value::{Attempt, Halt, Value};
use crate::{Entry, Example};

pub(crate) const COUNT: &str = "COUNT";
pub(crate) const INDEXES: &str = "INDEXES";
pub(crate) const LEN: &str = "LEN";

const IN_UTF_8: &str = "That the text is encoded in UTF-8.";
const SINCE_3_15: &str = "Version 3.15 has it, and 3.11 does not.";
/// A power or a root takes about as long as scanning this many bytes.
const POWER_SIZE: usize = 4_000;

const fn pure(arguments: usize, evaluator: Evaluator, entry: Entry) -> Function {
    Function { entry, arity: arguments..=arguments, behaviour: Behaviour::Pure(evaluator) }
}

pub(super) static FUNCTIONS: &[Function] = &[
    pure(
        1,
        |it, _| Ok(it[0].list()?.len().into()),
        Entry {
            name: COUNT,
            signature: "COUNT(list)",
            summary: "Gives the number of elements.",
            examples: &[Example("COUNT((7, 7, 7))", "3")],
            trap: "`COUNT(7, 7)` has two arguments. A list needs parentheses of its own.",
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            pay(it[0].size())?;
            List::of(it[0].list()?.iter().map(|(key, _)| Value::of_key(key)))
        },
        Entry {
            name: INDEXES,
            signature: "INDEXES(list)",
            summary: "Lists the keys.",
            examples: &[Example("R[\"ID\"] = 7; R[\"QTY\"] = 2; INDEXES(R)", "(\"ID\", \"QTY\")")],
            assumed: "That they come in the order of insertion. The manual promises none, but its examples rely on that.",
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| Ok(characters(&it[0], pay)?.len().into()),
        Entry {
            name: LEN,
            signature: "LEN(text)",
            summary: "Gives the number of characters.",
            examples: &[
                Example("LEN(\"seven\")", "5"),
                Example("LEN((\"ab\", \"cde\", \"f\"))", "2"),
            ],
            trap: "Of a list it measures the first element. `COUNT` gives the number of elements.",
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, _| Ok(it[0].text()?.len().into()),
        Entry {
            name: "BLEN",
            signature: "BLEN(text)",
            summary: "Gives the number of bytes.",
            examples: &[Example("BLEN(\"Köln\")", "5")],
            trap: SINCE_3_15,
            assumed: IN_UTF_8,
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            let characters = characters(&it[0], pay)?;
            pay(4 * ELEMENT_SIZE * characters.len())?;
            List::of(characters.into_iter().map(|it| Value::from(&*it.encode_utf8(&mut [0; 4]))))
        },
        Entry {
            name: "STL",
            signature: "STL(text)",
            summary: "Lists the characters of a text.",
            examples: &[Example("STL(\"abc\")", "(\"a\", \"b\", \"c\")")],
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            let text = it[0].text()?;
            pay(4 * ELEMENT_SIZE * text.len())?;
            List::of(text.bytes().map(|it| usize::from(it).into()))
        },
        Entry {
            name: "BTL",
            signature: "BTL(text)",
            summary: "Lists the values of the bytes of a text.",
            examples: &[Example("BTL(\"AB\")", "(65, 66)")],
            trap: SINCE_3_15,
            assumed: IN_UTF_8,
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            let character = u32::try_from(count(&it[0], pay)?).ok().and_then(char::from_u32);
            let character = character.filter(|it| it.len_utf16() == 1).ok_or(OUT_OF_BOUNDS)?;
            Ok(character.to_string().as_str().into())
        },
        Entry {
            name: "UCHAR",
            signature: "UCHAR(code)",
            summary: "Gives the character that has a code point.",
            examples: &[Example("UCHAR(8364)", "\"€\"")],
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            let text = it[0].text()?;
            pay(text.len())?;
            let digits: String =
                Sha256::digest(text.as_bytes()).iter().map(|it| format!("{it:02X}")).collect();
            Ok(digits.as_str().into())
        },
        Entry {
            name: "HASH",
            signature: "HASH(text)",
            summary: "Gives the SHA-256 digest, in upper-case hexadecimal.",
            examples: &[Example("SUBSTR(HASH(\"abc\"), 0, 8)", "\"BA7816BF\"")],
            assumed: IN_UTF_8,
            ..Entry::FUNCTION
        },
    ),
    pure(
        2,
        |it, pay| {
            pay(POWER_SIZE + it[0].first().size() + it[1].first().size())?;
            Ok(it[0].number()?.power(&*it[1].number()?)?.into())
        },
        Entry {
            name: "POWER",
            signature: "POWER(base, exponent)",
            summary: "Raises a number to a power. ASTER has no operator for it.",
            examples: &[Example("POWER(3, 4)", "81"), Example("POWER(2, -2)", "0.25")],
            ..Entry::FUNCTION
        },
    ),
    pure(
        1,
        |it, pay| {
            pay(POWER_SIZE + it[0].first().size())?;
            Ok(it[0].number()?.square_root()?.into())
        },
        Entry {
            name: "SQRT",
            signature: "SQRT(number)",
            summary: "Gives the square root.",
            examples: &[Example("SQRT(6.25)", "2.5")],
            assumed: "All but its name.",
            ..Entry::FUNCTION
        },
    ),
    pure(
        3,
        |it, pay| {
            let (characters, offset) = (characters(&it[0], pay)?, count(&it[1], pay)?);
            let part = characters.get(offset..offset.saturating_add(count(&it[2], pay)?));
            Ok(part.ok_or(OUT_OF_BOUNDS)?.iter().collect::<String>().as_str().into())
        },
        Entry {
            name: "SUBSTR",
            signature: "SUBSTR(text, offset, length)",
            summary: "Gives a part of a text.",
            examples: &[Example("SUBSTR(\"20241231\", 4, 2)", "\"12\"")],
            trap: "The offset counts from 0, although the keys of a list count from 1.",
            assumed: "That the last argument is a length, as in ABAP.",
            ..Entry::FUNCTION
        },
    ),
];

const OUT_OF_BOUNDS: Halt =
    Halt::unknown("The manual does not say what an argument out of range does.");

fn count(value: &Value, pay: Pay) -> Attempt<usize> {
    pay(value.first().size())?;
    value.number()?.as_count().ok_or(OUT_OF_BOUNDS)
}

fn characters(value: &Value, pay: Pay) -> Attempt<Vec<char>> {
    let text = value.text()?;
    pay(text.len())?;
    if text.chars().any(|it| it.len_utf16() > 1) {
        return Err(Halt::unknown("ABAP may count a character such as an emoji as two."));
    }
    Ok(text.chars().collect())
}
