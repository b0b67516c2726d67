//! What the values of the common statuses mean.

use super::parameters::{Words, words};

/// `owner` is a variable or a function.
pub(crate) fn meaning(owner: &str, value: &str) -> Option<&'static str> {
    let words = match owner {
        "DIALSTATUS" => DIALSTATUS,
        "QUEUESTATUS" => QUEUESTATUS,
        "READSTATUS" => READSTATUS,
        "DEVICE_STATE" | "EXTENSION_STATE" => DEVICE_STATE,
        _ => return None,
    };
    words.iter().find(|it| it.written == value).map(|it| it.meaning)
}

const DIALSTATUS: Words = words! {
    "ANSWER" "the call was answered", "BUSY" "the called side is busy", "NOANSWER" "nobody answered in time",
    "CANCEL" "the caller hung up first", "CONGESTION" "the network has no route free",
    "CHANUNAVAIL" "the device cannot be reached", "DONTCALL" "screening turned the caller away",
    "TORTURE" "screening sent the caller to a torture menu", "INVALIDARGS" "`Dial` was written wrongly",
};

const QUEUESTATUS: Words = words! {
    "TIMEOUT" "the time was up", "FULL" "the queue had no room", "JOINEMPTY" "it had no members",
    "LEAVEEMPTY" "its last member left", "JOINUNAVAIL" "no member was available",
    "LEAVEUNAVAIL" "none is available any more", "CONTINUE" "the member hung up, and option `c` is set",
    "WITHDRAW" "a manager action took the caller out",
};

const READSTATUS: Words = words! {
    "OK" "the input is complete", "TIMEOUT" "the caller stopped or never began", "HANGUP" "the caller hung up",
    "ERROR" "the prompt could not be played", "INTERRUPTED" "something broke it off",
    "SKIPPED" "the call was not answered",
};

const DEVICE_STATE: Words = words! {
    "NOT_INUSE" "it is free", "INUSE" "it is on a call", "BUSY" "it can take no more calls", "RINGING" "it rings",
    "UNAVAILABLE" "it cannot be reached", "RINGINUSE" "it rings while on a call", "ONHOLD" "its call is on hold",
    "INVALID" "there is no such device", "UNKNOWN" "nothing is known of it",
    "HOLDINUSE" "it holds one call and is on another",
};
