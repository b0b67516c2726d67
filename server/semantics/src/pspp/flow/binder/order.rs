//! The order of the variables, which is what `a TO b` and `ALL` go by.
//!
//! Each variable has a seat, and names the seat before its own. So adding a variable changes the facts
//! of no other. A seat is called after the variable that first had it, and stays when that is renamed
//! or dropped.

use smol_str::{SmolStr, format_smolstr};

use super::{Binder, is_scratch};
use crate::pspp::flow::facts::{Fact, Place, Replacements, Variable};
use crate::pspp::lower::expression::Key;

#[derive(Clone, Default, PartialEq)]
pub(super) struct Order {
    /// The last seat of the ordinary variables, and that of the scratch variables.
    last: [Option<Key>; 2],
    /// The seats lead back to the very first variable.
    pub(super) is_whole: bool,
}

impl Order {
    /// For a variable that may or may not be new.
    pub(super) fn interrupt(&mut self, key: &Key) {
        self.last[usize::from(is_scratch(key))] = None;
        self.is_whole &= is_scratch(key);
    }

    pub(super) fn end_scratch(&mut self) {
        self.last[1] = None;
    }
}

/// Where the facts tell who has a seat, if that is not the variable of its name. No name has a blank.
fn record_of(seat: &str) -> SmolStr {
    format_smolstr!("{seat} ")
}

impl Binder<'_> {
    /// Gives the next seat to a variable that is about to be made.
    pub(super) fn append(&mut self, key: &Key) -> Option<Place> {
        const MOST_REUSES: usize = 8;
        // `DO REPEAT` makes its variables turn by turn, and not command by command.
        let is_one = |it: &Replacements| it.count() == Some(1);
        let is_in_turn = self.dictionary.stand_ins.iter().flatten().all(|(_, it)| is_one(it));
        let seat = match self.names.get(key) {
            _ if !is_in_turn => None,
            None => Some(key.clone()),
            Some(Fact::Variable(_)) => None,
            Some(_) => (0..MOST_REUSES)
                .map(|it| format_smolstr!("{key}{}", "'".repeat(it)))
                .find(|it| self.names.get(&record_of(it)).is_none()),
        };
        let Some(seat) = seat else {
            self.dictionary.order.interrupt(key);
            return None;
        };
        let before = self.dictionary.order.last[usize::from(is_scratch(key))].replace(seat.clone());
        let place = Place { seat, before };
        if place.seat != *key {
            self.reseat(&place, Some(key.clone()));
        }
        Some(place)
    }

    /// Notes that the seat is now that of the variable `holder`, or empty.
    pub(super) fn reseat(&mut self, place: &Place, holder: Option<Key>) {
        self.names
            .set(record_of(&place.seat), Fact::Seat(Box::new((holder, place.before.clone()))));
    }

    /// Who has a seat, and the seat before it.
    fn seat(&mut self, seat: &Key) -> Option<(Option<Key>, Option<Key>)> {
        if let Some(Variable { place: Some(place), .. }) = self.variable(seat).as_deref()
            && place.seat == *seat
        {
            return Some((Some(seat.clone()), place.before.clone()));
        }
        match self.names.get(&record_of(seat))? {
            Fact::Seat(record) => Some((**record).clone()),
            _ => None,
        }
    }

    /// The variables from `first` to `last`, in the order of the dictionary.
    pub(crate) fn between(&mut self, first: &Key, last: &Key) -> Option<Vec<Key>> {
        let (first, last) = (self.pasted_key(first)?, self.pasted_key(last)?);
        self.variable(&first)?;
        let seat = self.variable(&last)?.place.as_ref()?.seat.clone();
        self.back_from(Some(seat), Some(&first)).filter(|it| it.first() == Some(&first))
    }

    pub(crate) fn all_in_order(&mut self) -> Option<Vec<Key>> {
        (self.dictionary.is_closed && self.dictionary.order.is_whole).then_some(())?;
        self.back_from(self.dictionary.order.last[0].clone(), None)
    }

    /// The variables up to the one at `seat`. They start with `first`, or else as early as we know.
    fn back_from(&mut self, mut seat: Option<Key>, first: Option<&Key>) -> Option<Vec<Key>> {
        let (mut keys, mut seats, most) = (Vec::new(), 0, self.dictionary.allowance.left());
        let mut is_broken = false;
        while let Some(at) = seat.take().filter(|_| first.is_none() || keys.last() != first) {
            seats += 1;
            match self.seat(&at).filter(|_| seats <= most) {
                Some((holder, before)) => {
                    keys.extend(holder);
                    seat = before;
                }
                None => is_broken = true,
            }
        }
        self.dictionary.allowance.spend(seats.min(most))?;
        keys.reverse();
        (!is_broken).then_some(keys)
    }
}
