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
    "HINT" READ_ONLY, FreeText, "The devices in the hint of the extension that the call is at.";
    "SYSTEMNAME" READ_ONLY, Other, "The name that `asterisk.conf` gives this system.";
    "ARG1" WRITABLE, Other, "An argument of the current subroutine or macro: `ARG1`, `ARG2` and so on.";
    "ARGC" WRITABLE, Count, "How many arguments the current subroutine was given.";
    "GOSUB_RETVAL" WRITABLE, Other, "The value that the last `Return` gave.";
    "DB_RESULT" WRITABLE, Other, "The value that the last look-up in the database found.";
    "INVALID_EXTEN" WRITABLE, Other, "In extension `i`, what the caller dialled.";
    "MACRO_EXTEN" WRITABLE, Other, "In a macro, the extension that called it.";
    "DIALSTATUS" WRITABLE,
        Words(&["ANSWER", "BUSY", "NOANSWER", "CANCEL", "CONGESTION", "CHANUNAVAIL", "DONTCALL", "TORTURE", "INVALIDARGS"]),
        "How the last `Dial` went, such as `ANSWER`, `BUSY`, `NOANSWER` or `CHANUNAVAIL`.";
    "DIALEDTIME" WRITABLE, Other, "The seconds from the start of the last `Dial` to the end of its call.";
    "ANSWEREDTIME" WRITABLE, Other, "The seconds for which the last `Dial` was connected.";
    "ODBCROWS" WRITABLE, Other, "How many rows the last `ODBC_` function found or changed.";
    "QUEUESTATUS" WRITABLE,
        Words(&["TIMEOUT", "FULL", "JOINEMPTY", "LEAVEEMPTY", "JOINUNAVAIL", "LEAVEUNAVAIL", "CONTINUE", "WITHDRAW"]),
        "Why the caller left the last `Queue`, such as `TIMEOUT`, `FULL` or `JOINEMPTY`.";
    "READSTATUS" WRITABLE, Words(&["OK", "TIMEOUT", "HANGUP", "ERROR", "INTERRUPTED", "SKIPPED"]),
        "How the last `Read` went, such as `OK`, `TIMEOUT` or `HANGUP`.";
    "PLAYBACKSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED"]), "How the last `Playback` went: `SUCCESS` or `FAILED`.";
    "VMSTATUS" WRITABLE, Words(&["SUCCESS", "USEREXIT", "FAILED"]),
        "How the last `VoiceMail` went: `SUCCESS`, `USEREXIT` or `FAILED`.";
    "SYSTEMSTATUS" WRITABLE, Words(&["SUCCESS", "APPERROR", "FAILURE"]),
        "How the last `System` went: `SUCCESS`, `APPERROR` or `FAILURE`.";
    "AGISTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "NOTFOUND", "HANGUP"]),
        "How the last `AGI` went: `SUCCESS`, `FAILURE`, `NOTFOUND` or `HANGUP`.";
    "AMDSTATUS" WRITABLE, Words(&["HUMAN", "MACHINE", "NOTSURE", "HANGUP"]),
        "How the last `AMD` went.";
    "AQMSTATUS" WRITABLE, Words(&["ADDED", "MEMBERALREADY", "NOSUCHQUEUE"]),
        "How the last `AddQueueMember` went.";
    "RQMSTATUS" WRITABLE, Words(&["REMOVED", "NOTINQUEUE", "NOSUCHQUEUE", "NOTDYNAMIC"]),
        "How the last `RemoveQueueMember` went.";
    "PQMSTATUS" WRITABLE, Words(&["PAUSED", "NOTFOUND"]),
        "How the last `PauseQueueMember` went.";
    "UPQMSTATUS" WRITABLE, Words(&["UNPAUSED", "NOTFOUND"]),
        "How the last `UnpauseQueueMember` went.";
    "ATTENDEDTRANSFERSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "NOTPERMITTED"]),
        "How the last `AttendedTransfer` went.";
    "BLINDTRANSFERSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "INVALID", "NOTPERMITTED"]),
        "How the last `BlindTransfer` went.";
    "BACKGROUNDSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED"]),
        "How the last `BackGround` went.";
    "BRIDGERESULT" WRITABLE, Words(&["SUCCESS", "FAILURE", "LOOP", "NONEXISTENT"]),
        "How the last `Bridge` went.";
    "CHANNELREDIRECT_STATUS" WRITABLE, Words(&["SUCCESS", "NOCHANNEL"]),
        "How the last `ChannelRedirect` went.";
    "CONFBRIDGE_RESULT" WRITABLE, Words(&["HANGUP", "KICKED", "ENDMARKED", "DTMF", "TIMEOUT", "FAILED"]),
        "How the last `ConfBridge` went.";
    "CONFKICKSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE"]),
        "How the last `ConfKick` went.";
    "CPLAYBACKSTATUS" WRITABLE, Words(&["SUCCESS", "USERSTOPPED", "REMOTESTOPPED", "ERROR"]),
        "How the last `ControlPlayback` went.";
    "DIRECTORY_RESULT" WRITABLE, Words(&["SELECTED", "OPERATOR", "ASSISTANT", "TIMEOUT", "HANGUP", "USEREXIT", "FAILED"]),
        "How the last `Directory` went.";
    "FAXSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED", "FAILURE"]),
        "How the last `ReceiveFAX` went.";
    "MESSAGE_SEND_STATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "INVALID_PROTOCOL", "INVALID_URI"]),
        "How the last `MessageSend` went.";
    "ORIGINATE_STATUS" WRITABLE, Words(&["SUCCESS", "FAILED", "BUSY", "CONGESTION", "HANGUP", "RINGING", "UNKNOWN"]),
        "How the last `Originate` went.";
    "PRIVACYMGRSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED"]),
        "How the last `PrivacyManager` went.";
    "READEXTENSTATUS" WRITABLE, Words(&["OK", "TIMEOUT", "INVALID", "SKIP", "ERROR"]),
        "How the last `ReadExten` went.";
    "RECORD_STATUS" WRITABLE, Words(&["DTMF", "SILENCE", "TIMEOUT", "HANGUP", "SKIP", "OPERATOR", "ERROR"]),
        "How the last `Record` went.";
    "RELOADSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE"]),
        "How the last `Reload` went.";
    "SENDTEXTSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "UNSUPPORTED"]),
        "How the last `SendText` went.";
    "RECEIVETEXTSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE"]),
        "How the last `ReceiveText` went.";
    "SIGNALSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE"]),
        "How the last `Signal` went.";
    "STASISSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED", "TIMEOUT"]),
        "How the last `Stasis` went.";
    "TRANSFERSTATUS" WRITABLE, Words(&["SUCCESS", "FAILURE", "UNSUPPORTED"]),
        "How the last `Transfer` went.";
    "TRYSTATUS" WRITABLE, Words(&["SUCCESS", "FAILED", "NOAPP"]),
        "How the last `TryExec` went.";
    "WAITDIGITSTATUS" WRITABLE, Words(&["DTMF", "TIMEOUT", "CANCEL", "ERROR"]),
        "How the last `WaitDigit` went.";
    "WAITFORCONDITIONSTATUS" WRITABLE, Words(&["TRUE", "FAILURE", "TIMEOUT", "HANGUP"]),
        "How the last `WaitForCondition` went.";
    "WAITFORSIGNALSTATUS" WRITABLE, Words(&["SIGNALED", "TIMEOUT", "HANGUP"]),
        "How the last `WaitForSignal` went.";
    "WAITFORTONESTATUS" WRITABLE, Words(&["SUCCESS", "ERROR", "TIMEOUT", "HANGUP"]),
        "How the last `WaitForTone` went.";
    "WAITSTATUS" WRITABLE, Words(&["SILENCE", "NOISE", "TIMEOUT", "HANGUP"]),
        "How the last `WaitForSilence` went.";
    "WAITUNTILSTATUS" WRITABLE, Words(&["OK", "FAILURE", "HANGUP", "PAST"]),
        "How the last `WaitUntil` went.";
    "ZAPATELLERSTATUS" WRITABLE, Words(&["NOTHING", "ANSWERED", "ZAPPED"]),
        "How the last `Zapateller` went.";
    "TONESCANSTATUS" WRITABLE, Words(&["RINGING", "BUSY", "SIT", "VOICE", "DTMF", "FAX", "MODEM", "DIALTONE", "NUT", "TIMEOUT", "HANGUP"]),
        "How the last `ToneScan` went.";
    "AVAILCHAN" WRITABLE, FreeText, "The channel that the last `ChanIsAvail` found, if any.";
    "RECORDED_FILE" WRITABLE, FreeText, "The file that the last `Record` wrote, without its suffix.";
    "MIXMONITOR_FILENAME" WRITABLE, FreeText, "The file that the last `MixMonitor` writes.";
    "WAITDIGITRESULT" WRITABLE, Other, "The key that the last `WaitDigit` heard.";
};

pub(crate) const SET_BY_DIAL: &[&str] = &[
    "DIALSTATUS",
    "DIALEDTIME",
    "DIALEDTIME_MS",
    "ANSWEREDTIME",
    "ANSWEREDTIME_MS",
    "RINGTIME",
    "RINGTIME_MS",
    "PROGRESSTIME",
    "PROGRESSTIME_MS",
    "DIALEDPEERNAME",
    "DIALEDPEERNUMBER",
    "BRIDGEPEER",
    "BRIDGEPVTCALLID",
    "BLINDTRANSFER",
    "ATTENDEDTRANSFER",
    "DYNAMIC_FEATURENAME",
    "DYNAMIC_PEERNAME",
    "FORWARDERNAME",
];
pub(crate) const SET_BY_QUEUE: &[&str] = &[
    "QUEUESTATUS",
    "ABANDONED",
    "QUEUEPOSITION",
    "QUEUEWAIT",
    "QUEUEWAIT_MS",
    "QUEUE_WITHDRAW_INFO",
    "QUEUE_MAX_PENALTY",
    "QUEUE_MIN_PENALTY",
    "QUEUE_RAISE_PENALTY",
    "ANSWEREDTIME",
    "ANSWEREDTIME_MS",
    "DIALEDTIME",
    "DIALEDTIME_MS",
    "DIALEDPEERNUMBER",
    "MEMBERINTERFACE",
    "MEMBERNAME",
    "MEMBERCALLS",
    "MEMBERLASTCALL",
    "MEMBERPENALTY",
    "MEMBERDYNAMIC",
    "MEMBERREALTIME",
    "QEHOLDTIME",
    "QEORIGINALPOS",
    "QUEUENAME",
    "QUEUEMAX",
    "QUEUESTRATEGY",
    "QUEUECALLS",
    "QUEUEHOLDTIME",
    "QUEUETALKTIME",
    "QUEUECOMPLETED",
    "QUEUEABANDONED",
    "QUEUESRVLEVEL",
    "QUEUESRVLEVELPERF",
    "QUEUESRVLEVELPERF2",
    "MIXMONITOR_FILENAME",
    "BRIDGEPEER",
    "BRIDGEPVTCALLID",
    "BLINDTRANSFER",
    "ATTENDEDTRANSFER",
    "DYNAMIC_FEATURENAME",
    "DYNAMIC_PEERNAME",
    "FORWARDERNAME",
];
pub(crate) const SET_BY_FAX: &[&str] = &[
    "FAXSTATUS",
    "FAXSTATUSSTRING",
    "FAXERROR",
    "FAXMODE",
    "FAXPAGES",
    "FAXBITRATE",
    "FAXRESOLUTION",
    "LOCALSTATIONID",
    "REMOTESTATIONID",
];
pub(crate) const SET_BY_MINIVM: &[&str] = &[
    "MVM_ACCMESS_STATUS",
    "MVM_DELETE_STATUS",
    "MVM_GREET_STATUS",
    "MVM_NOTIFY_STATUS",
    "MVM_RECORD_STATUS",
    "MVM_FILENAME",
    "MVM_FORMAT",
    "MVM_DURATION",
];

/// Variables that Asterisk no longer sets, each with what to read in its place.
pub(crate) const FORMER_VARIABLES: [(&str, &str); 10] = [
    ("CALLERID", "CALLERID(all)"),
    ("CALLERIDNUM", "CALLERID(num)"),
    ("CALLERIDNAME", "CALLERID(name)"),
    ("CALLERANI", "CALLERID(ani)"),
    ("DNID", "CALLERID(dnid)"),
    ("RDNIS", "CALLERID(rdnis)"),
    ("ACCOUNTCODE", "CHANNEL(accountcode)"),
    ("LANGUAGE", "CHANNEL(language)"),
    ("DATETIME", "STRFTIME(,,%d%m%Y-%T)"),
    ("TIMESTAMP", "STRFTIME(,,%Y%m%d-%H%M%S)"),
];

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
