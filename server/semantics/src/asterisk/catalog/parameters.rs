//! What the arguments of applications and functions must look like.

use self::Parameter::*;
use super::items::*;
use super::options as o;

/// An option, an item or a value.
#[derive(PartialEq, Eq)]
pub(crate) struct Word {
    /// With its own argument, if it takes one: `m(class)`.
    pub(crate) written: &'static str,
    pub(crate) meaning: &'static str,
}

impl Word {
    pub(crate) fn name(&self) -> &'static str {
        self.written.split('(').next().unwrap_or(self.written)
    }
}

pub(crate) type Words = &'static [Word];

macro_rules! words {
    ($($written:literal $meaning:literal,)*) => {
        &[$($crate::asterisk::catalog::parameters::Word { written: $written, meaning: $meaning }),*]
    };
}
pub(super) use words;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parameter {
    Other,
    /// All that follows, commas included.
    Rest,
    /// `technology/resource`, or several with `&` between them.
    Devices,
    /// Names of sound files with `&` between them.
    Sounds,
    /// The name of a file to record, whose suffix chooses the format.
    Recording,
    /// How long `Dial` rings.
    Seconds,
    Number,
    /// Why a call ends.
    Cause,
    /// `family/key`.
    Key,
    /// Times, weekdays, days and months, up to a `?`.
    Times,
    /// Letters, with nothing between them.
    Options(Words),
    /// Whole words, which Asterisk looks for anywhere in the argument.
    WordOptions(Words),
    /// The name of a variable.
    Name,
    /// Text, such as the value of a variable.
    Value,
    /// It starts with one of these, in any case.
    Item(Words),
    /// It is one of these, in any case.
    OneOf(Words),
    /// These are common, and there are others.
    SuchAs(Words),
}

impl Parameter {
    pub(crate) fn words(self) -> Words {
        match self {
            Options(words) | WordOptions(words) | Item(words) | OneOf(words) | SuchAs(words) => {
                words
            }
            _ => &[],
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Parameters {
    /// So many must be there, and the first must not be empty.
    pub(crate) required: usize,
    pub(crate) kinds: &'static [Parameter],
}

impl Parameters {
    /// `None` if it takes any number.
    pub(crate) fn most(self) -> Option<usize> {
        (!matches!(self.kinds.last(), Some(Rest | Times | Value))).then_some(self.kinds.len())
    }
}

/// `None` for one of which we know no more than its signature.
pub(crate) fn of_application(name: &str) -> Option<Parameters> {
    let (required, kinds): (usize, &[Parameter]) = match name {
        "AddQueueMember" => (1, &[Other, Other, Other, Options(o::MEMBER), Rest]),
        "AGI" | "EAGI" | "Stasis" | "System" | "TrySystem" | "UserEvent" | "Gosub" | "Macro" => {
            (1, &[Rest])
        }
        "Answer" => (0, &[Number, Options(o::ANSWER)]),
        "Authenticate" => (1, &[Other, Options(o::AUTHENTICATE), Number, Sounds]),
        "BackGround" => (1, &[Sounds, Options(o::BACKGROUND), Other, Other]),
        "Bridge" => (1, &[Other, Options(o::BRIDGE)]),
        "BridgeWait" => (0, &[Other, Other, Options(o::BRIDGE_WAIT)]),
        "Broadcast" => (0, &[Options(o::BROADCAST), Rest]),
        "Busy" | "Congestion" => (0, &[Number]),
        "ChanIsAvail" => (0, &[Devices, Options(o::CHAN_IS_AVAIL)]),
        "ChannelRedirect" => (2, &[Other, Other, Other, Other]),
        "ChanSpy" | "ExtenSpy" => (0, &[Other, Options(o::SPY)]),
        "ConfBridge" => (1, &[Other, Other, Other, Other]),
        "ControlPlayback" => (1, &[Sounds, Number, Rest]),
        "Dial" => (0, &[Devices, Seconds, Options(o::DIAL), Other]),
        "Directory" => (0, &[Other, Other, Options(o::DIRECTORY)]),
        "DISA" => (1, &[Other, Other, Other, Other, Options(o::DISA)]),
        "ExecIfTime" | "GotoIfTime" => (1, &[Times]),
        "ExternalIVR" => (1, &[Other, Options(o::EXTERNAL_IVR)]),
        "FollowMe" => (1, &[Other, Options(o::FOLLOW_ME)]),
        "ForkCDR" => (0, &[Options(o::FORK_CDR)]),
        "Goto" => (1, &[Other, Other, Other]),
        "Hangup" => (0, &[Cause]),
        "JACK" => (0, &[Options(o::JACK)]),
        "Log" => (2, &[OneOf(LEVEL), Rest]),
        "MeetMe" => (0, &[Other, Options(o::MEET_ME), Other]),
        "Milliwatt" => (0, &[Options(o::MILLIWATT)]),
        "MinivmAccMess" => (1, &[Other, Options(o::MINIVM_GREETING)]),
        "MinivmGreet" => (1, &[Other, Options(o::MINIVM_GREET)]),
        "MixMonitor" => (1, &[Other, Options(o::MIX_MONITOR), Rest]),
        "MusicOnHold" => (0, &[Other, Number]),
        "Originate" => (
            3,
            &[Devices, OneOf(ORIGINATE_KIND), Other, Other, Other, Number, Options(o::ORIGINATE)],
        ),
        "Page" => (0, &[Devices, Options(o::PAGE), Number]),
        "Park" => (0, &[Other, Options(o::PARK)]),
        "ParkAndAnnounce" => (0, &[Other, Options(o::PARK), Rest]),
        "PauseQueueMember" | "UnpauseQueueMember" => (0, &[Other, Other, Other, Rest]),
        "PickupChan" => (1, &[Other, Options(o::PICKUP_CHAN)]),
        "Playback" => (1, &[Sounds, WordOptions(o::PLAYBACK)]),
        "Queue" => (1, &[Other, Options(o::QUEUE), Other, Sounds, Number, Rest]),
        "Read" => (1, &[Name, Sounds, Number, Options(o::READ), Number, Number]),
        "ReadExten" => (1, &[Name, Sounds, Other, Options(o::READ_EXTEN), Number]),
        "ReceiveFAX" | "SendFAX" => (1, &[Other, Options(o::FAX)]),
        "ReceiveMF" => (1, &[Name, Number, Options(o::RECEIVE_MF)]),
        "ReceiveSF" => (1, &[Name, Number, Number, Number, Options(o::RECEIVE_SF)]),
        "Record" => (1, &[Recording, Number, Number, Options(o::RECORD)]),
        "RemoveQueueMember" => (1, &[Other, Rest]),
        "ResetCDR" => (0, &[Options(o::RESET_CDR)]),
        "SayNumber" | "SayOrdinal" => (1, &[Number, Other]),
        "SayUnixTime" => (0, &[Other, Other, Other, Options(o::SAY_TIME)]),
        "SendDTMF" => (1, &[Other, Other, Other, Other, Options(o::SEND_DTMF)]),
        "SLATrunk" => (1, &[Other, Options(o::SLA_TRUNK)]),
        "SMS" => (1, &[Other, Options(o::SMS), Rest]),
        "SoftHangup" => (1, &[Other, Options(o::SOFT_HANGUP)]),
        "SpeechBackground" => (0, &[Sounds, Number, Options(o::SPEECH)]),
        "ToneScan" => (0, &[Other, Number, Number, Options(o::TONE_SCAN)]),
        "VMAuthenticate" => (0, &[Other, Options(o::VM_AUTHENTICATE)]),
        "VoiceMail" => (0, &[Other, Options(o::VOICE_MAIL)]),
        "VoiceMailMain" => (0, &[Other, Options(o::VOICE_MAIL_MAIN)]),
        "Wait" => (0, &[Number]),
        "WaitExten" => (0, &[Number, Options(o::WAIT_EXTEN)]),
        "WaitForTone" => (1, &[Number, Number, Number, Number, Options(o::TONE)]),
        _ => return None,
    };
    Some(Parameters { required, kinds })
}

pub(crate) fn of_function(name: &str) -> Option<Parameters> {
    let (required, kinds): (usize, &[Parameter]) = match name {
        "BASE64_ENCODE" | "MD5" | "SHA1" | "EXISTS" | "ISNULL" | "LEN" | "QUOTE" | "TOLOWER"
        | "TOUPPER" | "TRIM" | "URIDECODE" | "URIENCODE" => (0, &[Value]),
        "CALLERID" => (1, &[Item(CALLER), Rest]),
        "CDR" => (1, &[SuchAs(CDR), Other]),
        "CDR_PROP" => (1, &[OneOf(CDR_PROPERTY)]),
        "CHANNEL" => (1, &[SuchAs(CHANNEL), Rest]),
        "CONFBRIDGE" => (2, &[OneOf(PROFILE), Other]),
        "CONFBRIDGE_INFO" => (2, &[OneOf(CONFERENCE), Other]),
        "CONNECTEDLINE" => (1, &[Item(CONNECTED), Other]),
        "CUT" => (3, &[Name, Other, Other]),
        "DB" | "DB_DELETE" | "DB_EXISTS" => (1, &[Key, Rest]),
        "DEC" | "INC" => (1, &[Name]),
        "DEVICE_STATE" | "EXTENSION_STATE" | "VMCOUNT" | "DIALPLAN_EXISTS" | "MATH" | "SPRINTF" => {
            (1, &[Rest])
        }
        "EXCEPTION" => (1, &[OneOf(EXCEPTION)]),
        "FIELDNUM" | "LISTFILTER" => (3, &[Name, Other, Rest]),
        "FIELDQTY" | "REPLACE" | "STRREPLACE" | "STRBETWEEN" | "JSON_DECODE" => (2, &[Name, Rest]),
        "FILTER" => (2, &[Other, Value]),
        "HANGUPCAUSE" => (2, &[Other, Item(CAUSE_KIND)]),
        "IFTIME" => (1, &[Times]),
        "JITTERBUFFER" => (0, &[OneOf(BUFFER)]),
        "MESSAGE" => (1, &[OneOf(MESSAGE)]),
        "MUTEAUDIO" => (1, &[OneOf(MUTED)]),
        "PJSIP_HEADER" => (2, &[OneOf(HEADER_ACTION), Other, Other]),
        "PJSIP_PARSE_URI" => (2, &[Other, OneOf(URI_PART)]),
        "POP" | "PUSH" | "SHIFT" | "UNSHIFT" => (1, &[Name, Rest]),
        "QUEUE_MEMBER" => (2, &[Other, OneOf(QUEUE_COUNT), Other]),
        "RAND" => (0, &[Number, Number]),
        "REDIRECTING" => (1, &[Item(REDIRECTING), Other]),
        "STRFTIME" => (0, &[Number, Other, Rest]),
        "STRPTIME" => (3, &[Other, Other, Rest]),
        "TIMEOUT" => (1, &[SuchAs(TIMEOUT)]),
        "VM_INFO" => (2, &[Other, OneOf(MAILBOX), Other]),
        "VOLUME" => (1, &[OneOf(DIRECTION), Other]),
        _ => return None,
    };
    Some(Parameters { required, kinds })
}
