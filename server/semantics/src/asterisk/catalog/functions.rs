//! The common dialplan functions whose answer depends on the call, the clock or the outside world.

use self::{Answer::*, Effect::*};
use crate::Entry;

/// What reading or writing a function does to the variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It changes no variables but these.
    Sets(&'static [&'static str]),
    /// Its first argument names a variable, which it only reads.
    ReadsNamed,
    /// Its first argument names a variable, which it changes.
    ChangesNamed,
    Anything,
}

impl Effect {
    pub(crate) const NONE: Effect = Sets(&[]);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Answer {
    /// 1 or 0.
    Flag,
    /// A whole number, never empty.
    Count,
    /// Mostly one of these words.
    Words(&'static [&'static str]),
    /// Text from outside, which may hold blanks and operators.
    FreeText,
    Other,
}

macro_rules! functions {
    ($($name:literal $parameters:literal $effect:expr, $answer:expr, $summary:literal;)*) => {
        &[$((
            Entry { name: $name, signature: concat!($name, $parameters), summary: $summary, ..Entry::FUNCTION },
            $effect,
            $answer,
        )),*]
    };
}

const NONE: Effect = Effect::NONE;
const DEVICE_STATES: Answer = Words(&["NOT_INUSE", "INUSE", "BUSY", "RINGING", "UNAVAILABLE"]);

pub(super) static FUNCTIONS: &[(Entry, Effect, Answer)] = functions! {
    "CALLERID" "(field)" NONE, Other,
        "Reads or sets who is calling: `num`, `name`, `all`, `dnid` and more. It may be empty, or \
         hold blanks or a `+`, so quote it in an expression.";
    "CONNECTEDLINE" "(field[, i])" NONE, Other, "Reads or sets the name and number that the caller's phone shows.";
    "REDIRECTING" "(field[, i])" NONE, Other, "Reads or sets who forwarded the call, and why.";
    "CHANNEL" "(item)" NONE, Other, "Reads or sets a property of the channel, such as `language` or `state`.";
    "CDR" "(field[, options])" NONE, Other, "Reads or sets a field of the call's billing record.";
    "TIMEOUT" "(type)" NONE, Other, "Reads or sets the `absolute`, `digit` or `response` time limit, in seconds.";
    "DB" "(family/key)" Sets(&["DB_RESULT"]), Other,
        "Reads or writes a value in Asterisk's own database. A missing key gives empty text.";
    "DB_EXISTS" "(family/key)" Sets(&["DB_RESULT"]), Flag,
        "Gives 1 if the key is in the database, and then leaves its value in `DB_RESULT`.";
    "DB_DELETE" "(family/key)" Sets(&["DB_RESULT"]), Other, "Removes a key from the database, and gives its value.";
    "GLOBAL" "(variable)" ReadsNamed, Other, "Reads or sets a variable that all calls share.";
    "LOCAL" "(variable)" ReadsNamed, Other, "Reads or sets a variable that lasts until the subroutine returns.";
    "VARIABLE_EXISTS" "(variable)" ReadsNamed, Flag, "Gives 1 if the variable has been set, even to empty text.";
    "ARRAY" "(variable, ...)" Anything, Other, "Sets several variables from one list of values.";
    "HASH" "(name[, key])" NONE, Other, "Reads or sets a value in a table that belongs to the call.";
    "SET" "(name=value)" Anything, Other, "Sets a variable in the middle of a line, and gives the value.";
    "EVAL" "(text)" Anything, Other, "Substitutes the text a second time.";
    "INC" "(variable)" ChangesNamed, Other, "Adds 1 to the variable, and gives the new value.";
    "DEC" "(variable)" ChangesNamed, Other, "Takes 1 from the variable, and gives the new value.";
    "SHIFT" "(variable[, delimiter])" ChangesNamed, Other, "Removes the first item of a list, and gives it.";
    "POP" "(variable[, delimiter])" ChangesNamed, Other, "Removes the last item of a list, and gives it.";
    "PUSH" "(variable[, delimiter])" ChangesNamed, Other, "Adds what is written to it to the end of a list.";
    "FIELDNUM" "(variable, delimiter, value)" ReadsNamed, Count, "Gives the place of a value in a list, or 0.";
    "LISTFILTER" "(variable, delimiter, value)" ReadsNamed, Other, "Gives a list without the given value.";
    "REPLACE" "(variable, characters[, replacement])" ReadsNamed, Other,
        "Gives the value of a variable with each of some characters replaced or removed.";
    "STRREPLACE" "(variable, text[, replacement[, count]])" ReadsNamed, Other,
        "Gives the value of a variable with a piece of text replaced or removed.";
    "SPRINTF" "(format, ...)" NONE, Other, "Formats values as C does: `%03d`, `%.2f`.";
    "URIENCODE" "(text)" NONE, Other, "Escapes text for use in a URL.";
    "BASE64_ENCODE" "(text)" NONE, Other, "Encodes text as Base64.";
    "MD5" "(text)" NONE, Other, "Gives the MD5 digest of the text, in hexadecimal.";
    "RAND" "([least[, most]])" NONE, Count, "Gives a random whole number between the bounds, both included.";
    "STRFTIME" "([time[, zone[, format]]])" NONE, Other, "Formats a time, by default the present one: `%H:%M`.";
    "IFTIME" "(times, weekdays, days, months?a[:b])" NONE, Other,
        "Gives `a` if the clock is within the given times, and otherwise `b`.";
    "DEVICE_STATE" "(device)" NONE, DEVICE_STATES, "Tells whether a device is free, in use, ringing or unreachable.";
    "EXTENSION_STATE" "(extension[@context])" NONE, DEVICE_STATES, "Tells the state of the devices in an extension's hint.";
    "DIALPLAN_EXISTS" "(context[, extension[, priority]])" NONE, Flag, "Gives 1 if a jump to that place would succeed.";
    "IFMODULE" "(module.so)" NONE, Flag, "Gives 1 if the module is loaded.";
    "GROUP" "([category])" NONE, Other, "Reads or sets the group under which this call is counted.";
    "GROUP_COUNT" "([group][@category])" NONE, Count, "Counts the calls in a group.";
    "QUEUE_MEMBER" "(queue, option[, interface])" NONE, Count, "Counts the members of a queue that are `logged`, `free` or `ready`.";
    "VMCOUNT" "(mailbox[@context][, folder])" NONE, Count, "Counts the messages in a mailbox.";
    "PJSIP_HEADER" "(action, name[, number])" NONE, FreeText, "Reads, adds, updates or removes a SIP header.";
    "PJSIP_DIAL_CONTACTS" "(endpoint[, aor[, user]])" NONE, FreeText, "Gives a dial string that rings every registered contact.";
    "SIP_HEADER" "(name[, number])" NONE, FreeText, "Reads a header of a call that came through the old `chan_sip`.";
    "STAT" "(flag, file)" NONE, Other, "Tells a fact about a file: `e` for whether it exists, `s` for its size.";
    "ENV" "(name)" NONE, Other, "Reads or sets an environment variable of the Asterisk process.";
    "SHELL" "(command)" NONE, FreeText, "Runs a shell command, and gives its output with the final line break.";
    "CURL" "(url[, data])" Anything, FreeText, "Fetches a URL, and gives the body of the answer.";
};

/// Other functions that ship with Asterisk, or once did. They are no misspellings.
pub(super) const OTHERS: &str = "\
    ABS AES_DECRYPT AES_ENCRYPT AGC AGENT AMI_CLIENT AST_CONFIG AST_SORCERY AUDIOHOOK_INHERIT \
    BASE64_DECODE BASENAME BLACKLIST CALENDAR_BUSY CALENDAR_EVENT CALENDAR_QUERY \
    CALENDAR_QUERY_RESULT CALENDAR_WRITE CALLCOMPLETION CALLERPRES CDR_PROP CHANNELS CHANNEL_EXISTS \
    CONFBRIDGE CONFBRIDGE_CHANNELS CONFBRIDGE_INFO CSV_QUOTE CURLOPT DAHDI_CHANNEL DB_KEYCOUNT DB_KEYS \
    DELETE DENOISE DEVSTATE DIALGROUP DIGIT_SUM DIRNAME DUNDILOOKUP DUNDIQUERY DUNDIRESULT ENUMLOOKUP \
    ENUMQUERY ENUMRESULT EVAL_EXTEN EVAL_SUB EXCEPTION EXPORT FAXOPT FEATURE FEATUREMAP FILE \
    FILE_COUNT_LINE FILE_FORMAT FRAME_DROP FRAME_TRACE GEOLOC_PROFILE GLOBAL_DELETE GLOBAL_EXISTS \
    GROUP_LIST GROUP_MATCH_COUNT HANGUPCAUSE HANGUPCAUSE_KEYS HASHKEYS HINT HOLD_INTERCEPT IAXPEER \
    IAXVAR ICONV IMPORT JABBER_RECEIVE JABBER_STATUS JITTERBUFFER JSON_DECODE KEYPADHASH LANGUAGE \
    LOCAL_PEEK LOCK LOG_GROUP LTRIM MAILBOX_EXISTS MASTER_CHANNEL MAX MEETME_INFO MESSAGE MESSAGE_DATA \
    MIN MINIVMACCOUNT MINIVMCOUNTER MIXMONITOR MUSICCLASS MUTEAUDIO ODBC PARK_GET_CHANNEL PASSTHRU \
    PERIODIC_HOOK PITCH_SHIFT PJSIP_AOR PJSIP_CONTACT PJSIP_DTMF_MODE PJSIP_ENDPOINT PJSIP_HEADERS \
    PJSIP_HEADER_PARAM PJSIP_MEDIA_OFFER PJSIP_PARSE_URI PJSIP_RESPONSE_HEADER PJSIP_RESPONSE_HEADERS \
    POLARITY PRESENCE_STATE QUEUE_EXISTS QUEUE_GET_CHANNEL QUEUE_MEMBER_COUNT QUEUE_MEMBER_LIST \
    QUEUE_MEMBER_PENALTY QUEUE_VARIABLES QUEUE_WAITING_COUNT QUOTE REALTIME REALTIME_DESTROY \
    REALTIME_FIELD REALTIME_HASH REALTIME_STORE RECORDING_INFO RTRIM SAYFILES SCRAMBLE SHA1 SHARED \
    SIPCHANINFO SIPPEER SIP_HEADERS SORT SPEECH SPEECH_ENGINE SPEECH_GRAMMAR SPEECH_SCORE SPEECH_TEXT \
    SQL_ESC SRVQUERY SRVRESULT STACK_PEEK STIR_SHAKEN STRBETWEEN STRPTIME SYSINFO TALK_DETECT TESTTIME \
    TONE_DETECT TRIM TRYLOCK TXTCIDNAME UNLOCK UNSHIFT URIDECODE UUID VALID_EXTEN VERSION VM_INFO VOLUME";
