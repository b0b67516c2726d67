//! The words that some arguments choose from.

use super::parameters::{Words, words};
use crate::asterisk::eval::engine::number::leading_integer;

pub(super) const CALLER: Words = words! {
    "all" "the name and the number together", "name" "the name", "num" "the number",
    "pres" "whether both may be shown", "priv" "the private form of an item, as in `priv-num`",
    "subaddr" "the ISDN subaddress", "tag" "a text of your own that stays inside Asterisk",
    "ani" "the number that is billed", "ani2" "the class of the calling line", "dnid" "the number that was dialled",
    "rdnis" "the number that forwarded the call", "ton" "the type of number, in older versions",
};

pub(super) const CONNECTED: Words = words! {
    "all" "the name and the number together", "name" "the name", "num" "the number",
    "pres" "whether both may be shown", "priv" "the private form of an item, as in `priv-num`",
    "subaddr" "the ISDN subaddress", "tag" "a text of your own that stays inside Asterisk",
    "source" "why the party has changed",
};

pub(super) const REDIRECTING: Words = words! {
    "from" "who forwarded the call last, as in `from-num`", "to" "where it was forwarded, as in `to-num`",
    "orig" "who forwarded it first, as in `orig-num`", "count" "how often it was forwarded",
    "pres" "whether the forwarder may be shown", "priv" "the private form of an item",
    "reason" "why it was forwarded",
};

pub(super) const TIMEOUT: Words = words! {
    "absolute" "the longest that the call may last", "digit" "the longest pause between two keys",
    "response" "the longest wait for the first key",
};

pub(super) const CHANNEL: Words = words! {
    "accountcode" "the account that is billed", "amaflags" "how the call is billed",
    "callgroup" "the groups whose members can pick it up", "channeltype" "the technology, such as `PJSIP`",
    "context" "the context that it is in", "endpoint" "the PJSIP endpoint", "exten" "the extension that it is at",
    "hangup_handler_pop" "removes the last hangup handler",
    "hangup_handler_push" "adds a routine that runs when the call ends",
    "hangup_handler_wipe" "removes all hangup handlers", "hangupsource" "who ended the call",
    "language" "the language of prompts", "linkedid" "the id that all channels of the call share",
    "musicclass" "the hold music", "name" "its name", "parkinglot" "where it is parked",
    "peeraccount" "the account of the other side", "pickupgroup" "the groups that it can pick up",
    "state" "whether it rings or is up", "tonezone" "the country of its tones", "uniqueid" "its id",
    "userfield" "the free field of its records",
};

pub(super) const CDR: Words = words! {
    "accountcode" "the account that is billed", "userfield" "a free text", "amaflags" "how the call is billed",
    "answer" "when it was answered", "billsec" "the seconds since the answer", "channel" "the calling channel",
    "clid" "the caller id", "dcontext" "the context that was dialled",
    "disposition" "how it went, such as `ANSWERED`", "dst" "the extension that was dialled",
    "dstchannel" "the called channel", "duration" "the seconds since the start", "end" "when it ended",
    "lastapp" "the last application", "lastdata" "its arguments",
    "linkedid" "the id that all channels of the call share", "sequence" "the number of the record",
    "src" "the number of the caller", "start" "when it began", "uniqueid" "the id of the channel",
};

pub(super) const CDR_PROPERTY: Words = words! {
    "disable" "keeps the call out of the records", "party_a" "makes this side the first of its record",
};

pub(super) const HEADER_ACTION: Words = words! {
    "read" "gives a header of the incoming call", "add" "adds a header to the outgoing call",
    "update" "changes one that was added", "remove" "takes back one that was added",
};

pub(super) const QUEUE_COUNT: Words = words! {
    "logged" "how many members are logged in", "free" "how many are not on a call",
    "ready" "how many can take a call now", "count" "how many there are", "paused" "whether one is paused",
    "penalty" "the penalty of one", "ringinuse" "whether one is rung while busy",
};

pub(super) const MAILBOX: Words = words! {
    "exists" "whether there is such a mailbox", "count" "how many messages it has", "email" "its mail address",
    "fullname" "the name of its owner", "language" "its language", "locale" "its locale", "pager" "its pager address",
    "password" "its password", "tz" "its time zone",
};

pub(super) const CONFERENCE: Words = words! {
    "parties" "how many take part", "admins" "how many administrators there are", "locked" "whether it is locked",
    "marked" "how many marked users there are", "muted" "whether it is muted",
};

pub(super) const PROFILE: Words = words! {
    "bridge" "the conference itself", "user" "this participant", "menu" "the keys of this participant",
};

pub(super) const EXCEPTION: Words = words! {
    "reason" "what happened", "context" "where", "exten" "at which extension", "priority" "at which priority",
};

pub(super) const MESSAGE: Words = words! {
    "body" "the text", "from" "the sender", "to" "the receiver", "custom_data" "whether further headers go out",
};

pub(super) const URI_PART: Words = words! {
    "user" "the part before the `@`", "host" "the server", "display" "the name", "scheme" "`sip` or `sips`",
    "passwd" "the password", "port" "the port", "user_param" "the parameter `user`",
    "method_param" "the parameter `method`", "transport_param" "the parameter `transport`",
    "ttl_param" "the parameter `ttl`", "lr_param" "the parameter `lr`", "maddr_param" "the parameter `maddr`",
};

pub(super) const CAUSE_KIND: Words = words! {
    "tech" "in the terms of the protocol", "ast" "in the terms of Asterisk",
};

pub(super) const DIRECTION: Words = words! {
    "rx" "what the channel receives", "tx" "what it sends",
};

pub(super) const MUTED: Words = words! {
    "in" "what the channel receives", "out" "what it sends", "all" "both",
};

pub(super) const BUFFER: Words = words! {
    "fixed" "a buffer of one size", "adaptive" "a buffer that grows as needed", "disabled" "no buffer",
};

pub(super) const LEVEL: Words = words! {
    "NOTICE" "something worth knowing", "WARNING" "something is wrong", "ERROR" "something has failed",
    "DEBUG" "for the debug log", "VERBOSE" "for the console", "DTMF" "for the log of key presses",
};

pub(super) const ORIGINATE_KIND: Words = words! {
    "exten" "connects it to an extension", "app" "connects it to an application",
};

/// The fields that `CDR` refuses to set.
pub(crate) const READ_ONLY_IN_CDR: &str = "answer billsec channel clid dcontext disposition dst dstchannel duration end lastapp lastdata linkedid sequence src start uniqueid";

/// The technologies of any version of Asterisk, and of well-known modules.
pub(crate) const TECHNOLOGIES: &[&str] = &[
    "PJSIP",
    "Local",
    "IAX2",
    "DAHDI",
    "SIP",
    "Zap",
    "AudioSocket",
    "Console",
    "Motif",
    "MulticastRTP",
    "OOH323",
    "Skinny",
    "UnicastRTP",
    "USTM",
    "WebSocket",
    "ALSA",
    "CAPI",
    "Dongle",
    "H323",
    "MGCP",
    "mISDN",
    "Mobile",
    "OH323",
    "SCCP",
];

/// The causes that `Hangup` takes by name.
const CAUSES: &[(&str, i32)] = &[
    ("UNALLOCATED", 1),
    ("NO_ROUTE_TRANSIT_NET", 2),
    ("NO_ROUTE_DESTINATION", 3),
    ("MISDIALLED_TRUNK_PREFIX", 5),
    ("CHANNEL_UNACCEPTABLE", 6),
    ("CALL_AWARDED_DELIVERED", 7),
    ("PRE_EMPTED", 8),
    ("NUMBER_PORTED_NOT_HERE", 14),
    ("NORMAL_CLEARING", 16),
    ("USER_BUSY", 17),
    ("NO_USER_RESPONSE", 18),
    ("NO_ANSWER", 19),
    ("SUBSCRIBER_ABSENT", 20),
    ("CALL_REJECTED", 21),
    ("NUMBER_CHANGED", 22),
    ("REDIRECTED_TO_NEW_DESTINATION", 23),
    ("ANSWERED_ELSEWHERE", 26),
    ("DESTINATION_OUT_OF_ORDER", 27),
    ("INVALID_NUMBER_FORMAT", 28),
    ("FACILITY_REJECTED", 29),
    ("RESPONSE_TO_STATUS_ENQUIRY", 30),
    ("NORMAL_UNSPECIFIED", 31),
    ("NORMAL_CIRCUIT_CONGESTION", 34),
    ("NETWORK_OUT_OF_ORDER", 38),
    ("NORMAL_TEMPORARY_FAILURE", 41),
    ("SWITCH_CONGESTION", 42),
    ("ACCESS_INFO_DISCARDED", 43),
    ("REQUESTED_CHAN_UNAVAIL", 44),
    ("FACILITY_NOT_SUBSCRIBED", 50),
    ("OUTGOING_CALL_BARRED", 52),
    ("INCOMING_CALL_BARRED", 54),
    ("BEARERCAPABILITY_NOTAUTH", 57),
    ("BEARERCAPABILITY_NOTAVAIL", 58),
    ("BEARERCAPABILITY_NOTIMPL", 65),
    ("CHAN_NOT_IMPLEMENTED", 66),
    ("FACILITY_NOT_IMPLEMENTED", 69),
    ("INVALID_CALL_REFERENCE", 81),
    ("INCOMPATIBLE_DESTINATION", 88),
    ("INVALID_MSG_UNSPECIFIED", 95),
    ("MANDATORY_IE_MISSING", 96),
    ("MESSAGE_TYPE_NONEXIST", 97),
    ("WRONG_MESSAGE", 98),
    ("IE_NONEXIST", 99),
    ("INVALID_IE_CONTENTS", 100),
    ("WRONG_CALL_STATE", 101),
    ("RECOVERY_ON_TIMER_EXPIRE", 102),
    ("MANDATORY_IE_LENGTH_ERROR", 103),
    ("PROTOCOL_ERROR", 111),
    ("INTERWORKING", 127),
];

/// The number of a cause, which is written as a name or as a number.
pub(crate) fn cause(text: &str) -> Option<i32> {
    let named = CAUSES.iter().find(|it| it.0.eq_ignore_ascii_case(text)).map(|it| it.1);
    named.or_else(|| leading_integer(text)).filter(|it| *it > 0)
}
