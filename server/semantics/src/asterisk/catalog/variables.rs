//! The variables that Asterisk and its applications supply.

use super::Answer::{self, *};
use crate::{Entry, Subject};

pub(crate) struct Variable {
    pub(crate) entry: Entry,
    pub(crate) answer: Answer,
    pub(crate) is_read_only: bool,
}

macro_rules! variables {
    ($($name:literal $is_read_only:expr, $answer:expr, $summary:literal;)*) => {
        &[$(Variable {
            answer: $answer,
            is_read_only: $is_read_only,
            entry: Entry {
                subject: Subject::Variable,
                name: $name,
                signature: concat!("${", $name, "}"),
                summary: $summary,
                ..Entry::FUNCTION
            },
        }),*]
    };
}

const READ_ONLY: bool = true;
const WRITABLE: bool = false;

pub(crate) static VARIABLES: &[Variable] = variables! {
    "EXTEN" READ_ONLY, Other, "The extension that the call is at: under a pattern, what was dialled.";
    "CONTEXT" READ_ONLY, Other, "The context that the call is in, which may be one that includes this one.";
    "PRIORITY" READ_ONLY, Count, "The number of the priority that is running.";
    "CHANNEL" READ_ONLY, FreeText, "The name of the channel, such as `PJSIP/200-0000001a`.";
    "UNIQUEID" READ_ONLY, Other, "An identifier that no other channel has.";
    "EPOCH" READ_ONLY, Count, "The present time, in seconds since 1970.";
    "HANGUPCAUSE" READ_ONLY, Count, "Why the call ended, as a Q.850 code: 16 is normal, 17 busy.";
    "SYSTEMNAME" READ_ONLY, Other, "The name that `asterisk.conf` gives this system.";
    "ARG1" WRITABLE, Other, "An argument of the current subroutine or macro: `ARG1`, `ARG2` and so on.";
    "ARGC" WRITABLE, Count, "How many arguments the current subroutine was given.";
    "GOSUB_RETVAL" WRITABLE, Other, "The value that the last `Return` gave.";
    "DB_RESULT" WRITABLE, Other, "The value that the last look-up in the database found.";
    "INVALID_EXTEN" WRITABLE, Other, "In extension `i`, what the caller dialled.";
    "MACRO_EXTEN" WRITABLE, Other, "In a macro, the extension that called it.";
    "DIALSTATUS" WRITABLE, Words(&["ANSWER", "BUSY", "NOANSWER", "CANCEL", "CONGESTION", "CHANUNAVAIL"]),
        "How the last `Dial` went, such as `ANSWER`, `BUSY`, `NOANSWER` or `CHANUNAVAIL`.";
    "DIALEDTIME" WRITABLE, Other, "The seconds from the start of the last `Dial` to the end of its call.";
    "ANSWEREDTIME" WRITABLE, Other, "The seconds for which the last `Dial` was connected.";
    "ODBCROWS" WRITABLE, Other, "How many rows the last `ODBC_` function found or changed.";
    "QUEUESTATUS" WRITABLE, Words(&["TIMEOUT", "FULL", "JOINEMPTY", "LEAVEEMPTY", "CONTINUE"]),
        "Why the caller left the last `Queue`, such as `TIMEOUT`, `FULL` or `JOINEMPTY`.";
    "READSTATUS" WRITABLE, Words(&["OK", "TIMEOUT", "HANGUP", "ERROR"]),
        "How the last `Read` went, such as `OK`, `TIMEOUT` or `HANGUP`.";
    "PLAYBACKSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED"]), "How the last `Playback` went: `SUCCESS` or `FAILED`.";
    "VMSTATUS" WRITABLE, Words(&["SUCCESS", "USEREXIT", "FAILED"]),
        "How the last `VoiceMail` went: `SUCCESS`, `USEREXIT` or `FAILED`.";
    "SYSTEMSTATUS" WRITABLE, Words(&["SUCCESS", "APPERROR", "FAILURE"]),
        "How the last `System` went: `SUCCESS`, `APPERROR` or `FAILURE`.";
    "AGISTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "NOTFOUND", "HANGUP"]),
        "How the last `AGI` went: `SUCCESS`, `FAILURE`, `NOTFOUND` or `HANGUP`.";
};

/// The variables that change what Asterisk or one of its modules does. A `*` stands for any ending.
pub(super) const READ_BY_ASTERISK: &str = "\
    AGENTACCEPTDTMF AGENTACKCALL AGENTAUTOLOGOFF AGENTWRAPUPTIME AGIEXECFULL AGIEXITONHANGUP AGISIGHUP \
    ALARMRECEIVER_* ALERT_INFO ATTENDEDTRANSFER ATTENDED_TRANSFER_COMPLETE_SOUND AUTO_MONITOR BLINDTRANSFER \
    BRIDGEPEER BRIDGE_* CALLWAITDELUXEANNOUNCEMENT CALL_QUALIFIER CC_INTERFACES CONF_LIMIT_* CONNECTED_LINE_* \
    CRYPT_KEY DIALEDPEER* DUNDIDIALARGS DYNAMIC_* EAGI_AUDIO_FORMAT EXITCONTEXT FAXBITRATE FAXPAGES \
    FAXRESOLUTION FEATDMF_* FORWARD_CONTEXT GET_TRANSFERRER_DATA GOTO_ON_BLINDXFR GROUP IAX2OSPTOKEN \
    LIMIT_CONNECT_FILE LIMIT_PLAYAUDIO_* LIMIT_TIMEOUT_FILE LIMIT_WARNING_FILE LOCALHEADERINFO LOCALSTATIONID \
    MEETME_* MFCR2_* MISDN_* MIXMONITOR_FILENAME MONITOR_EXEC* MONITOR_FILENAME MONITOR_OPTIONS MORSE* MVM_* \
    OUTBOUND_GROUP* PARKINGDYN* PARKINGEXTEN PARKINGLOT PICKUPMARK QUEUEWAIT QUEUE_MAX_PENALTY \
    QUEUE_MIN_PENALTY QUEUE_PRIO QUEUE_RAISE_PENALTY REDIRECTING_* REMOTESTATIONID SAY_DTMF_INTERRUPT \
    SENDTEXT_* SIPADDHEADER* SIPFROMDOMAIN SIPREFERREDBYHDR SIP_CODEC* SIP_MAX_FORWARDS SIP_URI_OPTIONS \
    SLASTATION SPEECH_DTMF_* SPYGROUP SPY_EXIT_CONTEXT SS7_* TESTTIME TOUCH_MIXMONITOR* TOUCH_MONITOR* \
    TRANSFER_CONTEXT TRANSFER_EXTEN USERUSERINFO VM_CATEGORY VPB_GETDTMF VXML_URL";
