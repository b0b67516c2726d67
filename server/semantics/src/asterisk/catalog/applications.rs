//! The common applications: a line on each, and what each does to the variables and the call's path.

use self::Behaviour::*;
use crate::{Entry, Subject};

pub(crate) struct Application {
    pub(crate) entry: Entry,
    pub(crate) behaviour: Behaviour,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Behaviour {
    /// It changes no variables but these.
    Sets(&'static [&'static str]),
    /// Its arguments are free text, and it changes nothing.
    Logs,
    /// It may change any variable.
    Anything,
    /// The call does not go on to the next priority.
    Ends,
    Set,
    MSet,
    /// It fills the variable that its first argument names, and these.
    Fills(&'static [&'static str]),
    Goto,
    GotoIf,
    GotoIfTime,
    Gosub,
    GosubIf,
    Exec,
    TryExec,
    ExecIf,
    ExecIfTime,
    Dial,
    /// It sends another channel to a target.
    Redirect,
    Macro,
    MacroIf,
    While,
    If,
    ElseIf,
    /// It ends a block, so the next priority can be reached from elsewhere.
    Joins,
}

macro_rules! applications {
    ($($name:literal $parameters:literal $behaviour:expr, $summary:literal $(trap $trap:literal)?;)*) => {
        &[$(Application {
            behaviour: $behaviour,
            entry: Entry {
                subject: Subject::Statement,
                name: $name,
                signature: concat!($name, $parameters),
                summary: $summary,
                $(trap: $trap,)?
                ..Entry::FUNCTION
            },
        }),*]
    };
}

const NOTHING: Behaviour = Sets(&[]);

pub(crate) static APPLICATIONS: &[Application] = applications! {
    "Set" "(name=value)" Set,
        "Stores text in a variable, or writes it to a function. A name that starts with `_` passes \
         to the channels that this one creates, and with `__` to theirs too."
        trap "Blanks and quotes are kept, and nothing is worked out without `$[ ]`.";
    "MSet" "(name=value, ...)" MSet, "Stores several values at once, without their quotes.";
    "NoOp" "(text)" Logs, "Does nothing; a verbose console shows the text.";
    "Verbose" "([level,] text)" Logs, "Writes the text to consoles that are at least that verbose.";
    "Log" "(level, text)" Logs, "Writes the text to the log, at a level such as `NOTICE` or `ERROR`.";
    "Goto" "([[context,] extension,] priority)" Goto,
        "Continues the call at another priority or label.";
    "GotoIf" "(condition?[if true][:if false])" GotoIf,
        "Jumps to the first target if the condition is true, and otherwise to the second. Where a \
         target is left out, the call goes on."
        trap "It compares nothing by itself: empty text and a leading integer 0 are false, and all \
              else is true, `FALSE` and `\"0\"` included. `0.5` is false.";
    "GotoIfTime" "(times, weekdays, days, months[, zone]?[if true][:if false])" GotoIfTime,
        "Jumps according to whether the clock is within the given times.";
    "Gosub" "([[context,] extension,] priority[(arguments)])" Gosub,
        "Runs a subroutine until its `Return`. The arguments become `ARG1`, `ARG2` and so on.";
    "GosubIf" "(condition?[if true][:if false])" GosubIf,
        "Runs one of two subroutines, by the truth test of `GotoIf`.";
    "Return" "([value])" Ends, "Ends a subroutine, and leaves the value in `GOSUB_RETVAL`.";
    "StackPop" "()" Anything, "Forgets where the current subroutine was called from.";
    "Exec" "(application(arguments))" Exec, "Runs an application whose name may be computed.";
    "TryExec" "(application(arguments))" TryExec,
        "Runs an application, and goes on even if it fails; `TRYSTATUS` tells how it went.";
    "ExecIf" "(condition?application(arguments)[:application(arguments)])" ExecIf,
        "Runs one of two applications, by the truth test of `GotoIf`."
        trap "The arguments of both are substituted before the choice is made.";
    "ExecIfTime" "(times, weekdays, days, months[, zone]?application(arguments))" ExecIfTime,
        "Runs an application if the clock is within the given times.";
    "Macro" "(name, ...)" Macro, "Runs extension `s` of the context `macro-name`, and comes back."
        trap "It was removed in 2023. `Gosub` replaces it.";
    "MacroIf" "(condition?macro[:macro])" MacroIf, "Runs one of two macros."
        trap "It was removed in 2023. `GosubIf` replaces it.";
    "MacroExit" "()" Ends, "Leaves the current macro.";
    "While" "(condition)" While, "Repeats the priorities up to `EndWhile` while the condition is true.";
    "EndWhile" "()" Joins, "Goes back to the matching `While`.";
    "ExitWhile" "()" Joins, "Leaves the loop, and goes on after its `EndWhile`.";
    "ContinueWhile" "()" Joins, "Starts the next round of the loop.";
    "If" "(condition)" If, "Runs the next priorities only if the condition is true. `EndIf` ends them.";
    "ElseIf" "(condition)" ElseIf, "Starts a branch that runs if no earlier one did and its condition is true.";
    "Else" "()" Joins, "Starts the branch that runs if no other did.";
    "EndIf" "()" Joins, "Ends the branches of an `If`.";
    "ExitIf" "()" Joins, "Skips to the matching `EndIf`.";
    "Answer" "([milliseconds])" NOTHING, "Picks the call up, and can then wait a moment for audio.";
    "Hangup" "([cause])" Ends, "Ends the call. Extension `h` runs afterwards.";
    "Busy" "([seconds])" Ends, "Tells the caller that the line is busy, and ends the call.";
    "Congestion" "([seconds])" Ends, "Tells the caller that no route is free, and ends the call.";
    "Ringing" "()" NOTHING, "Tells the caller's side to play a ringing tone.";
    "Progress" "()" NOTHING, "Opens the audio path before the call is answered.";
    "Proceeding" "()" NOTHING, "Tells the caller's side that the call is being set up.";
    "Wait" "(seconds)" NOTHING, "Pauses, and ignores key presses. A fraction is allowed.";
    "WaitExten" "([seconds[, options]])" Anything,
        "Waits for the caller to dial an extension of this context, and jumps there.";
    "Dial" "(technology/resource[&...][, seconds[, options[, url]]])" Dial,
        "Calls one or more devices, and connects the first that answers. `DIALSTATUS` tells how it went.";
    "Queue" "(name[, options[, url[, announcement[, seconds]]]])" Anything,
        "Holds the caller in a queue until a member answers. `QUEUESTATUS` tells why the caller left.";
    "AddQueueMember" "(queue[, interface[, penalty[, options[, name]]]])" Sets(&["AQMSTATUS"]),
        "Logs a device in to a queue.";
    "RemoveQueueMember" "(queue[, interface])" Sets(&["RQMSTATUS"]), "Logs a device out of a queue.";
    "Originate" "(device, type, target[, extension[, priority[, seconds[, options]]]])" Anything,
        "Starts a separate call, and connects it to an application or an extension.";
    "Page" "(technology/resource[&...][, options[, seconds]])" Anything,
        "Calls several devices at once, so that all hear the caller.";
    "Pickup" "([extension[@context]])" Anything, "Takes over a call that rings somewhere else.";
    "Park" "([lot[, options]])" Anything, "Puts the call on hold in a numbered space, for anyone to take.";
    "ChannelRedirect" "(channel, [[context,] extension,] priority)" Redirect,
        "Sends another channel to a place in the dialplan, whatever it is doing.";
    "Transfer" "([technology/]destination)" Anything, "Asks the caller's side to call another place instead.";
    "ChanIsAvail" "(technology/resource[&...][, options])" Anything,
        "Finds the first device that could take a call, and names it in `AVAILCHAN`.";
    "ChanSpy" "([prefix[, options]])" Anything, "Lets the caller listen to other calls.";
    "ConfBridge" "(conference[, bridge profile[, user profile[, menu]]])" Anything,
        "Joins the caller to a conference.";
    "MeetMe" "([conference[, options[, pin]]])" Anything, "Joins the caller to a DAHDI conference.";
    "DISA" "(passcode[, context[, caller id]])" Anything,
        "Gives an outside caller a dial tone in another context.";
    "Directory" "([voicemail context[, dial context[, options]]])" Anything,
        "Lets the caller find an extension by spelling a name.";
    "Playback" "(file[&...][, options])" Sets(&["PLAYBACKSTATUS"]),
        "Plays sound files, named without their suffix, and ignores key presses.";
    "BackGround" "(file[&...][, options[, language[, context]]])" Sets(&["BACKGROUNDSTATUS"]),
        "Plays sound files, and jumps to the extension that the caller dials meanwhile.";
    "ControlPlayback" "(file[, skip[, forward[, rewind[, stop[, pause]]]]])" Anything,
        "Plays a sound file that the caller can wind and pause.";
    "Read" "(variable[, file[, digits[, options[, attempts[, seconds]]]]])" Fills(&["READSTATUS"]),
        "Plays a prompt, and stores the keys that the caller presses, up to `#`."
        trap "The variable is empty if the caller presses nothing.";
    "ReadExten" "(variable[, file[, context[, options[, seconds]]]])" Fills(&["READEXTENSTATUS"]),
        "Stores the keys that the caller presses, until they spell an extension.";
    "Authenticate" "(password[, options[, digits[, prompt]]])" Anything,
        "Asks for a password, and ends the call after three wrong tries.";
    "Record" "(file.format[, silence[, seconds[, options]]])" Anything, "Records the caller to a file.";
    "MixMonitor" "(file.format[, options[, command]])" Anything,
        "Records both sides of the call in the background.";
    "StopMixMonitor" "([id])" NOTHING, "Stops a recording, and closes its file.";
    "MusicOnHold" "([class[, seconds]])" NOTHING, "Plays hold music, and waits while it plays.";
    "PlayTones" "(tones)" NOTHING, "Starts a tone such as `busy` or `dial`, and goes on at once.";
    "StopPlayTones" "()" NOTHING, "Stops the tone that `PlayTones` started.";
    "SendDTMF" "(digits[, gap[, duration[, channel]]])" NOTHING, "Sends key presses to the caller's side.";
    "Echo" "()" NOTHING, "Plays the caller's own audio back, until `#` is pressed.";
    "SayNumber" "(number[, gender])" NOTHING, "Speaks a whole number.";
    "SayDigits" "(digits)" NOTHING, "Speaks digits one by one.";
    "SayAlpha" "(text)" NOTHING, "Spells text letter by letter.";
    "SayUnixTime" "([time[, zone[, format]]])" NOTHING, "Speaks a date and time.";
    "VoiceMail" "(mailbox[@context][&...][, options])" Anything,
        "Takes a message. Option `u` plays the unavailable greeting, and `b` the busy one.";
    "VoiceMailMain" "([mailbox[@context]][, options])" Anything, "Lets the caller listen to their messages.";
    "AGI" "(command, ...)" Anything, "Hands the call to an outside program, which can set any variable.";
    "Stasis" "(application, ...)" Anything, "Hands the call to an ARI application.";
    "System" "(command)" Sets(&["SYSTEMSTATUS"]), "Runs a shell command, and waits for it."
        trap "Pass what a caller controls through `FILTER` first, or the caller can run commands.";
    "UserEvent" "(name, ...)" Logs, "Sends an event with `key: value` fields to manager clients.";
    "CELGenUserEvent" "(name[, extra])" Logs, "Writes an event of your own to the channel event log.";
    "MessageSend" "(destination[, from[, to]])" Sets(&["MESSAGE_SEND_STATUS"]),
        "Sends the text message that `MESSAGE` holds.";
    "DumpChan" "([level])" NOTHING, "Writes the channel's state and variables to the console.";
};

/// Other applications that ship with Asterisk, or once did. They are no misspellings.
pub(super) const OTHERS: &str = "\
    ADSIProg AELSub AMD AgentCallbackLogin AgentLogin AgentRequest AlarmReceiver AttendedTransfer \
    AudioSocket BackgroundDetect BlindTransfer Bridge BridgeAdd BridgeWait Broadcast \
    CallCompletionCancel CallCompletionRequest ChangeMonitor ClearHash ConfKick Curl \
    Cut DAHDIBarge DAHDIRAS DAHDIScan DBdel DBdeltree DBget DBput DateTime DeadAGI Dictate \
    DigitTimeout EAGI Eval ExtenSpy ExternalIVR Festival Flash Flite FollowMe ForkCDR \
    HangupCauseClear IAX2Provision ImportVar Incomplete JACK JabberSend MP3Player MYSQL \
    MacroExclusive MailboxExists Math MeetMeAdmin MeetMeCount Milliwatt MinivmAccMess MinivmDelete \
    MinivmGreet MinivmMWI MinivmNotify MinivmRecord Monitor Morsecode NoCDR ODBCFinish PJSIPHangup \
    PJSIPNotify ParkAndAnnounce ParkedCall PauseMonitor PauseQueueMember PickupChan PrivacyManager \
    QueueLog QueueUpdate RaiseException Random ReadFile RealTime ReceiveFAX ReceiveMF ReceiveSF \
    ReceiveText Reload ResetCDR ResponseTimeout RetryDial RxFAX SIPAddHeader SIPDtmfMode \
    SIPRemoveHeader SLAStation SLATrunk SMS SayAlphaCase SayCountedAdj SayCountedNoun SayMoney \
    SayOrdinal SayPhonetic SendFAX SendImage SendMF SendSF SendText SendURL SetAMAFlags SetAccount \
    SetCIDName SetCIDNum SetCallerID SetCallerPres SetGlobalVar SetGroup SetLanguage SetMusicOnHold \
    SetVar Signal SoftHangup SpeechBackground SpeechCreate SpeechDestroy SpeechStart \
    StartMusicOnHold StatsD StopMonitor StopMusicOnHold StoreDTMF StreamEcho Swift ToneScan \
    TrySystem TxFAX UnpauseMonitor UnpauseQueueMember VMAuthenticate VMSayName VoiceMailPlayMsg \
    WaitDigit WaitForCondition WaitForNoise WaitForRing WaitForSignal WaitForSilence WaitForTone \
    WaitMusicOnHold WaitUntil ZapBarge Zapateller";
