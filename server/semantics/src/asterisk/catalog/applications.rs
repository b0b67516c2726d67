//! The applications: a line on each, and what each does to the variables and the call's path.

use self::Behaviour::*;
use super::variables::{SET_BY_FAX, SET_BY_MINIVM, SET_BY_QUEUE};
use super::versions::{Versions, version_note, versions};
use crate::{Entry, Subject};

pub(crate) struct Application {
    pub(crate) entry: Entry,
    pub(crate) behaviour: Behaviour,
    pub(crate) versions: Versions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Behaviour {
    /// It changes no variables but these.
    Sets(&'static [&'static str]),
    /// Its arguments are free text, and it changes nothing.
    Logs,
    /// It may change any variable.
    Anything,
    /// The same, and it may keep the call or send it elsewhere.
    TakesOver,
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
    ($($name:literal $parameters:literal $behaviour:expr, $summary:literal $(trap $trap:literal)?
       $(not_in $lacking:literal)? $(removed $removed:literal $instead:literal)?;)*) => {
        &[$(Application {
            behaviour: $behaviour,
            versions: versions!($(not_in $lacking)? $(removed $removed $instead)?),
            entry: Entry {
                subject: Subject::Statement,
                name: $name,
                signature: concat!($name, $parameters),
                summary: $summary,
                trap: concat!($($trap,)? version_note!($(not_in $lacking)? $(removed $removed $instead)?)),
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
        removed "21" "Use `Gosub` and `Return`.";
    "MacroIf" "(condition?macro[:macro])" MacroIf, "Runs one of two macros."
        removed "21" "Use `GosubIf`.";
    "MacroExit" "()" Ends, "Leaves the current macro." removed "21" "Use `Return`, in a routine that `Gosub` calls.";
    "While" "(condition)" While, "Repeats the priorities up to `EndWhile` while the condition is true.";
    "EndWhile" "()" Joins, "Goes back to the matching `While`.";
    "ExitWhile" "()" Joins, "Leaves the loop, and goes on after its `EndWhile`.";
    "ContinueWhile" "()" Joins, "Starts the next round of the loop.";
    "If" "(condition)" If, "Runs the next priorities only if the condition is true. `EndIf` ends them." not_in "16";
    "ElseIf" "(condition)" ElseIf, "Starts a branch that runs if no earlier one did and its condition is true." not_in "16";
    "Else" "()" Joins, "Starts the branch that runs if no other did." not_in "16";
    "EndIf" "()" Joins, "Ends the branches of an `If`." not_in "16";
    "ExitIf" "()" Joins, "Skips to the matching `EndIf`." not_in "16";
    "Answer" "([milliseconds])" NOTHING, "Picks the call up, and can then wait a moment for audio.";
    "Hangup" "([cause])" Ends, "Ends the call. Extension `h` runs afterwards.";
    "Busy" "([seconds])" Ends, "Tells the caller that the line is busy, and ends the call.";
    "Congestion" "([seconds])" Ends, "Tells the caller that no route is free, and ends the call.";
    "Ringing" "()" NOTHING, "Tells the caller's side to play a ringing tone.";
    "Progress" "()" NOTHING, "Opens the audio path before the call is answered.";
    "Proceeding" "()" NOTHING, "Tells the caller's side that the call is being set up.";
    "Wait" "(seconds)" NOTHING, "Pauses, and ignores key presses. A fraction is allowed.";
    "WaitExten" "([seconds[, options]])" NOTHING,
        "Waits for the caller to dial an extension of this context, and jumps there.";
    "Dial" "(technology/resource[&...][, seconds[, options[, url]]])" Dial,
        "Calls one or more devices, and connects the first that answers. `DIALSTATUS` tells how it went.";
    "Queue" "(name[, options[, url[, announcement[, seconds]]]])" Sets(SET_BY_QUEUE),
        "Holds the caller in a queue until a member answers. `QUEUESTATUS` tells why the caller left.";
    "AddQueueMember" "(queue[, interface[, penalty[, options[, name]]]])" Sets(&["AQMSTATUS"]),
        "Logs a device in to a queue.";
    "RemoveQueueMember" "(queue[, interface])" Sets(&["RQMSTATUS"]), "Logs a device out of a queue.";
    "Originate" "(device, type, target[, extension[, priority[, seconds[, options]]]])" Sets(&["ORIGINATE_STATUS"]),
        "Starts a separate call, and connects it to an application or an extension.";
    "Page" "(technology/resource[&...][, options[, seconds]])" NOTHING,
        "Calls several devices at once, so that all hear the caller.";
    "Pickup" "([extension[@context]])" TakesOver, "Takes over a call that rings somewhere else.";
    "Park" "([lot[, options]])" TakesOver, "Puts the call on hold in a numbered space, for anyone to take.";
    "ChannelRedirect" "(channel, [[context,] extension,] priority)" Redirect,
        "Sends another channel to a place in the dialplan, whatever it is doing.";
    "Transfer" "([technology/]destination)" Sets(&["TRANSFERSTATUS", "TRANSFERSTATUSPROTOCOL"]), "Asks the caller's side to call another place instead.";
    "ChanIsAvail" "(technology/resource[&...][, options])" Sets(&["AVAILCHAN", "AVAILORIGCHAN", "AVAILSTATUS", "AVAILCAUSECODE"]),
        "Finds the first device that could take a call, and names it in `AVAILCHAN`.";
    "ChanSpy" "([prefix[, options]])" Sets(&["SPY_CHANNEL"]), "Lets the caller listen to other calls.";
    "ConfBridge" "(conference[, bridge profile[, user profile[, menu]]])" Sets(&["CONFBRIDGE_RESULT"]),
        "Joins the caller to a conference.";
    "MeetMe" "([conference[, options[, pin]]])" Sets(&["MEETMESECS", "MEETMEUNIQUEID", "MEETMEBOOKID", "MEETME_EXIT_KEY"]), "Joins the caller to a DAHDI conference.";
    "DISA" "(passcode[, context[, caller id]])" TakesOver,
        "Gives an outside caller a dial tone in another context.";
    "Directory" "([voicemail context[, dial context[, options]]])" TakesOver,
        "Lets the caller find an extension by spelling a name.";
    "Playback" "(file[&...][, options])" Sets(&["PLAYBACKSTATUS"]),
        "Plays sound files, named without their suffix, and ignores key presses.";
    "BackGround" "(file[&...][, options[, language[, context]]])" Sets(&["BACKGROUNDSTATUS"]),
        "Plays sound files, and jumps to the extension that the caller dials meanwhile.";
    "ControlPlayback" "(file[, skip[, forward[, rewind[, stop[, pause]]]]])" Sets(&["CPLAYBACKSTATUS", "CPLAYBACKOFFSET", "CPLAYBACKSTOPKEY"]),
        "Plays a sound file that the caller can wind and pause.";
    "Read" "(variable[, file[, digits[, options[, attempts[, seconds]]]]])" Fills(&["READSTATUS"]),
        "Plays a prompt, and stores the keys that the caller presses, up to `#`."
        trap "The variable is empty if the caller presses nothing.";
    "ReadExten" "(variable[, file[, context[, options[, seconds]]]])" Fills(&["READEXTENSTATUS"]),
        "Stores the keys that the caller presses, until they spell an extension.";
    "Authenticate" "(password[, options[, digits[, prompt]]])" NOTHING,
        "Asks for a password, and ends the call after three wrong tries.";
    "Record" "(file.format[, silence[, seconds[, options]]])" Sets(&["RECORDED_FILE", "RECORD_STATUS"]), "Records the caller to a file.";
    "MixMonitor" "(file.format[, options[, command]])" Sets(&["MIXMONITOR_FILENAME"]),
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
    "VoiceMail" "(mailbox[@context][&...][, options])" Sets(&["VMSTATUS", "VM_MESSAGEFILE"]),
        "Takes a message. Option `u` plays the unavailable greeting, and `b` the busy one.";
    "VoiceMailMain" "([mailbox[@context]][, options])" NOTHING, "Lets the caller listen to their messages.";
    "AGI" "(command, ...)" Anything, "Hands the call to an outside program, which can set any variable.";
    "Stasis" "(application, ...)" TakesOver, "Hands the call to an ARI application.";
    "System" "(command)" Sets(&["SYSTEMSTATUS"]), "Runs a shell command, and waits for it."
        trap "Pass what a caller controls through `FILTER` first, or the caller can run commands.";
    "UserEvent" "(name, ...)" Logs, "Sends an event with `key: value` fields to manager clients.";
    "CELGenUserEvent" "(name[, extra])" Logs, "Writes an event of your own to the channel event log.";
    "MessageSend" "(destination[, from[, to]])" Sets(&["MESSAGE_SEND_STATUS"]),
        "Sends the text message that `MESSAGE` holds.";
    "DumpChan" "([level])" NOTHING, "Writes the channel's state and variables to the console.";

    // The less common ones.
    "ADSIProg" "([script])" NOTHING, "Programs the screen and keys of an ADSI phone.";
    "AELSub" "(routine[, arguments])" Anything, "Calls a macro of AEL from a dialplan.";
    "AMD" "([initial silence[, greeting[, silence after it[, total time[, ...]]]]])" Sets(&["AMDCAUSE", "AMDSTATUS"]),
        "Listens to the first seconds of a call, and guesses whether a person or a machine answered.";
    "AgentLogin" "(agent[, options])" TakesOver, "Keeps an agent on the line, waiting for calls.";
    "AgentRequest" "(agent)" TakesOver, "Offers the call to an agent who waits in `AgentLogin`.";
    "AlarmReceiver" "()" NOTHING, "Takes the Contact ID report of an alarm panel.";
    "AttendedTransfer" "(extension)" Sets(&["ATTENDEDTRANSFERSTATUS"]), "Starts a transfer in which this side speaks to the target first.";
    "AudioSocket" "(uuid, host:port)" NOTHING, "Exchanges the call's raw audio with a TCP server." not_in "16";
    "BackgroundDetect" "(file[, silence[, least[, most[, time]]]])" TakesOver,
        "Plays a sound file, and jumps to extension `talk` once the other side has spoken.";
    "BlindTransfer" "(extension[, context])" Sets(&["BLINDTRANSFERSTATUS"]),
        "Hands the other party to an extension, without speaking to it first.";
    "Bridge" "(channel[, options])" TakesOver, "Connects this channel to another that exists already.";
    "BridgeAdd" "(channel)" TakesOver, "Joins the conversation that another channel is in.";
    "BridgeWait" "([name[, role[, options]]])" TakesOver,
        "Parks the channel in a holding bridge until something takes it out.";
    "Broadcast" "([options[, channels]])" NOTHING,
        "Plays one channel's audio to many, or mixes theirs back." not_in "16";
    "CallCompletionCancel" "()" Sets(&["CC_CANCEL_REASON", "CC_CANCEL_RESULT"]),
        "Withdraws a request to be called back.";
    "CallCompletionRequest" "()" Sets(&["CC_REQUEST_REASON", "CC_REQUEST_RESULT"]),
        "Asks to be called back when the party last dialled is free.";
    "ClearHash" "(name)" NOTHING, "Empties a table that `HASH` has filled.";
    "ConfKick" "(conference[, channel])" Sets(&["CONFKICKSTATUS"]),
        "Removes one participant, or all, from a `ConfBridge` conference.";
    "DAHDIAcceptR2Call" "([charge])" NOTHING, "Accepts an MFC/R2 call without answering it.";
    "DAHDIScan" "([group])" Sets(&["SPY_CHANNEL"]), "Lets the caller listen to one DAHDI channel after another.";
    "DAHDISendCallreroutingFacility" "(destination[, original[, reason]])" NOTHING,
        "Asks the ISDN network to send the call elsewhere.";
    "DAHDISendKeypadFacility" "(digits)" NOTHING, "Sends digits in the signalling of a PRI line.";
    "DBdeltree" "(family[/keys])" NOTHING, "Removes a whole branch of Asterisk's database.";
    "DateTime" "([time[, zone[, format]]])" NOTHING, "Speaks a date and time, as `SayUnixTime` does.";
    "Dictate" "([folder[, file]])" NOTHING, "Lets the caller record and review dictation with the keys.";
    "EAGI" "(command, ...)" Anything, "Works as `AGI` does, and also gives the program the caller's audio.";
    "ExtenSpy" "(extension[@context][, options])" Sets(&["SPY_CHANNEL"]), "Lets the caller listen to the calls of one extension.";
    "ExternalIVR" "(command[, options])" Anything, "Lets an outside program queue sound files and read key presses.";
    "Festival" "(text[, keys])" NOTHING, "Speaks text through a Festival server.";
    "Flash" "()" NOTHING, "Sends a hook flash on an analogue line.";
    "FollowMe" "(profile[, options])" TakesOver, "Tries a person's numbers in the order of `followme.conf`.";
    "ForkCDR" "([options])" NOTHING, "Starts a further billing record for the call.";
    "GetCPEID" "()" NOTHING, "Shows and logs the identity of an ADSI phone.";
    "HangupCauseClear" "()" NOTHING, "Forgets the causes that the function `HANGUPCAUSE` would give.";
    "IAX2Provision" "([template])" NOTHING, "Sends its settings to the IAXy adapter that is calling.";
    "IVRDemo" "(file)" NOTHING, "Runs a sample menu that is meant for developers.";
    "Incomplete" "([n])" TakesOver, "Says that more digits are needed, and waits for them.";
    "JACK" "([options])" NOTHING, "Connects the call's audio to a JACK sound server.";
    "JabberJoin" "(account, room[, nickname])" NOTHING, "Enters an XMPP chat room.";
    "JabberLeave" "(account, room[, nickname])" NOTHING, "Leaves an XMPP chat room.";
    "JabberSend" "(account, address, text)" NOTHING, "Sends an XMPP message to one person.";
    "JabberSendGroup" "(account, room, text[, nickname])" NOTHING, "Sends an XMPP message to a chat room.";
    "MP3Player" "(location)" NOTHING, "Plays an MP3 file or stream until a key is pressed.";
    "MeetMeAdmin" "(conference, command[, user])" Sets(&["MEETMEADMINSTATUS"]),
        "Mutes, removes or locks in a `MeetMe` conference.";
    "MeetMeChannelAdmin" "(channel, command)" NOTHING, "Mutes or removes one channel of a `MeetMe` conference.";
    "MeetMeCount" "(conference[, variable])" Anything, "Speaks or stores how many are in a `MeetMe` conference.";
    "Milliwatt" "([options])" NOTHING, "Plays the standard test tone for measuring a line.";
    "MinivmAccMess" "(user@domain[, options])" Sets(SET_BY_MINIVM), "Records a greeting for a MiniVM account.";
    "MinivmDelete" "([file])" Sets(SET_BY_MINIVM), "Deletes a MiniVM message.";
    "MinivmGreet" "(user@domain[, options])" Sets(SET_BY_MINIVM), "Plays the greeting of a MiniVM account.";
    "MinivmMWI" "(user@domain, urgent, new, old)" NOTHING, "Tells phones how many messages wait in a MiniVM account.";
    "MinivmNotify" "(user@domain[, template])" Sets(SET_BY_MINIVM), "Mails the owner of a MiniVM account about a message.";
    "MinivmRecord" "(user@domain[, options])" Sets(SET_BY_MINIVM), "Takes a message for a MiniVM account.";
    "Morsecode" "(text)" NOTHING, "Plays text as Morse code.";
    "ODBCFinish" "(result)" NOTHING, "Frees the rows of a query that `ODBC_FETCH` reads.";
    "ODBC_Commit" "([transaction])" Sets(&["COMMIT_RESULT"]), "Makes the changes of a database transaction lasting.";
    "ODBC_Rollback" "([transaction])" Sets(&["ROLLBACK_RESULT"]), "Undoes the changes of a database transaction.";
    "PJSIPHangup" "(response)" NOTHING,
        "Rejects an unanswered PJSIP call with the SIP response that you choose." not_in "16";
    "PJSIPNotify" "([uri], content)" NOTHING, "Sends a SIP `NOTIFY`." not_in "16";
    "ParkAndAnnounce" "([lot], [options], announcement, device)" TakesOver,
        "Parks the call, then rings a device and tells it the space.";
    "ParkedCall" "([lot[, space]])" TakesOver, "Takes a call out of its parking space.";
    "PauseQueueMember" "([queue], interface[, options[, reason]])" Sets(&["PQMSTATUS"]),
        "Keeps calls from a member, in one queue or in all.";
    "PickupChan" "(channel[&...][, options])" TakesOver, "Takes over the call that rings on a given channel.";
    "PrivacyManager" "([tries[, least digits[, options[, context]]]])" Sets(&["PRIVACYMGRSTATUS"]),
        "Asks a caller who shows no number to key one in.";
    "QueueLog" "(queue, unique id, agent, event[, details])" NOTHING, "Writes a line of your own to the queue log.";
    "QueueUpdate" "(queue, unique id, agent, status, talk time[, details])" NOTHING,
        "Counts an outgoing call in a queue's statistics.";
    "RaiseException" "(reason)" TakesOver, "Sends the call to extension `e`, or ends it if there is none.";
    "ReceiveFAX" "(file[, options])" Sets(SET_BY_FAX), "Takes a fax, and stores it as TIFF.";
    "ReceiveMF" "(variable[, seconds[, options]])" Fills(&["RECEIVEMFSTATUS"]),
        "Stores the multi-frequency signalling digits that it hears.";
    "ReceiveSF" "(variable[, digits[, seconds[, frequency[, options]]]])" Fills(&["RECEIVESFSTATUS"]),
        "Stores the single-frequency dial pulses that it hears.";
    "ReceiveText" "([seconds])" Sets(&["RECEIVETEXTMESSAGE", "RECEIVETEXTSTATUS"]),
        "Waits for a text message within the call.";
    "Reload" "([module])" Sets(&["RELOADSTATUS"]), "Reloads one module or all, and waits until that is done.";
    "ResetCDR" "([options])" NOTHING, "Starts the call's billing record afresh.";
    "RetryDial" "(announcement, pause, tries, arguments of Dial)" TakesOver,
        "Dials again and again until someone answers.";
    "SLAStation" "(station)" TakesOver, "Serves a phone that shares lines with others.";
    "SLATrunk" "(trunk[, options])" TakesOver, "Rings all the phones that share a line.";
    "SMS" "(queue[, options[, address[, text]]])" NOTHING, "Sends or takes text messages over a fixed line.";
    "SayAlphaCase" "(which, text)" NOTHING, "Spells text, and says which letters are capitals.";
    "SayCountedAdj" "(number, file[, gender])" NOTHING, "Plays the form of an adjective that fits a number.";
    "SayCountedNoun" "(number, file)" NOTHING, "Plays the form of a noun that fits a number.";
    "SayMoney" "(amount)" NOTHING, "Speaks an amount in dollars and cents.";
    "SayOrdinal" "(number[, gender])" NOTHING, "Speaks a number as \"first\", \"second\" and so on.";
    "SayPhonetic" "(text)" NOTHING, "Spells text as \"alpha\", \"bravo\" and so on.";
    "SendFAX" "(file[&...][, options])" Sets(SET_BY_FAX), "Sends TIFF files as a fax.";
    "SendMF" "(digits[, gap[, duration[, ...]]])" NOTHING, "Plays multi-frequency signalling digits.";
    "SendSF" "(digits[, frequency[, channel]])" NOTHING, "Plays single-frequency dial pulses.";
    "SendText" "([text])" Sets(&["SENDTEXTSTATUS", "SENDTEXTTYPE", "SENDTEXT_BODY", "SENDTEXT_CONTENT_TYPE"]), "Sends a text message within the call.";
    "Signal" "(name[, payload])" Sets(&["SIGNALSTATUS"]),
        "Wakes the channels that wait in `WaitForSignal`." not_in "16";
    "SkelGuessNumber" "(level[, options])" NOTHING, "Runs a guessing game that is a sample for developers.";
    "SoftHangup" "(channel[, options])" NOTHING, "Ends another channel's call.";
    "SpeechActivateGrammar" "(grammar)" Sets(&["ERROR"]), "Lets the speech recogniser listen for a grammar.";
    "SpeechBackground" "(file[&...][, seconds[, options]])" Sets(&["ERROR"]),
        "Plays a prompt while the speech recogniser listens.";
    "SpeechCreate" "([engine])" Sets(&["ERROR"]), "Gives the call a speech recogniser.";
    "SpeechDeactivateGrammar" "(grammar)" Sets(&["ERROR"]), "Stops the speech recogniser from listening for a grammar.";
    "SpeechDestroy" "()" Sets(&["ERROR"]), "Frees the call's speech recogniser.";
    "SpeechLoadGrammar" "(grammar, path)" Sets(&["ERROR"]), "Reads a grammar for this call alone.";
    "SpeechProcessingSound" "(file)" Sets(&["ERROR"]), "Chooses what plays while speech is being recognised.";
    "SpeechStart" "()" Sets(&["ERROR"]), "Makes the speech recogniser begin to listen.";
    "SpeechUnloadGrammar" "(grammar)" Sets(&["ERROR"]), "Frees a grammar that `SpeechLoadGrammar` read.";
    "StartMusicOnHold" "([class])" NOTHING, "Starts hold music, and goes on at once.";
    "StasisBroadcast" "([timeout[, filter[, arguments[, notify]]]])" TakesOver,
        "Offers the call to several ARI applications, of which the first to claim it gets it." not_in "16, 18, 21";
    "StatsD" "(type, name, value[, rate])" NOTHING, "Sends a measurement to a StatsD server.";
    "StopMusicOnHold" "()" NOTHING, "Stops what `StartMusicOnHold` started.";
    "StoreDTMF" "(direction, variable[, digits])" Anything,
        "From now on, gathers in a variable the keys that one side presses.";
    "StreamEcho" "([streams[, type]])" NOTHING, "Plays the caller's media back on several streams, for tests.";
    "TestClient" "(id)" NOTHING, "Tests a line against a `TestServer` at its other end.";
    "TestServer" "()" NOTHING, "Answers the line test of a `TestClient`.";
    "ToneScan" "([zone[, seconds[, threshold[, options]]]])" Sets(&["TONESCANSTATUS"]),
        "Listens for a busy tone, a fax, a modem or a voice.";
    "TrySystem" "(command)" Sets(&["SYSTEMSTATUS"]),
        "Runs a shell command, and goes on even if it cannot be started.";
    "UnpauseQueueMember" "([queue], interface[, options[, reason]])" Sets(&["UPQMSTATUS"]),
        "Lets a paused member take calls again.";
    "VMAuthenticate" "([mailbox][@context][, options])" TakesOver,
        "Asks for the password of a mailbox, and ends the call if it is wrong.";
    "VMSayName" "(mailbox[@context])" NOTHING, "Plays the name that the owner of a mailbox recorded.";
    "VoiceMailPlayMsg" "(mailbox[@context], message)" Sets(&["VOICEMAIL_PLAYBACKSTATUS"]),
        "Plays one stored message.";
    "WaitDigit" "([seconds[, keys]])" Sets(&["WAITDIGITRESULT", "WAITDIGITSTATUS"]),
        "Waits for one key press, and leaves it in `WAITDIGITRESULT`.";
    "WaitForCondition" "(character, expression[, seconds[, interval]])" Sets(&["WAITFORCONDITIONSTATUS"]),
        "Waits until an expression is true. The character stands for `$` in it.";
    "WaitForNoise" "([milliseconds[, times[, seconds]]])" Sets(&["WAITSTATUS"]), "Waits until there has been sound for a while.";
    "WaitForRing" "(seconds)" NOTHING, "Waits for the first ring after some seconds have passed.";
    "WaitForSignal" "(name[, seconds])" Sets(&["WAITFORSIGNALPAYLOAD", "WAITFORSIGNALSTATUS"]),
        "Waits until another channel calls `Signal`." not_in "16";
    "WaitForSilence" "([milliseconds[, times[, seconds]]])" Sets(&["WAITSTATUS"]),
        "Waits until the line has been quiet for a while.";
    "WaitForTone" "(frequency[, milliseconds[, seconds[, times[, options]]]])" Sets(&["WAITFORTONESTATUS"]),
        "Waits until it hears a tone.";
    "WaitUntil" "(time)" Sets(&["WAITUNTILSTATUS"]), "Waits until a moment, given in seconds since 1970.";
    "Zapateller" "([options])" Sets(&["ZAPATELLERSTATUS"]),
        "Plays the tones of a dead number, to put off automatic diallers.";

    // Those that the newest version lacks.
    "ChangeMonitor" "(name)" NOTHING, "Gives the recording of `Monitor` another file name."
        removed "21" "Use `MixMonitor`.";
    "DAHDIRAS" "(arguments)" NOTHING, "Runs a PPP dial-in server on an ISDN channel."
        removed "19" "Nothing replaces it.";
    "DeadAGI" "(command, ...)" Anything, "Runs an AGI program after the call has ended."
        removed "23" "Use `AGI`.";
    "ICES" "(settings file)" NOTHING, "Streams the call to an Icecast server."
        removed "19" "Nothing replaces it.";
    "ImportVar" "(variable=channel, name)" Anything, "Copies a variable from another channel."
        removed "21" "Use `Set` with the function `IMPORT`.";
    "JabberStatus" "(account, address, variable)" Anything, "Stores whether an XMPP contact is online."
        removed "17" "Use the function `JABBER_STATUS`.";
    "MacroExclusive" "(name, ...)" Anything, "Runs a macro, for one call at a time."
        removed "21" "Use `Gosub` with the function `LOCK`.";
    "MailboxExists" "(mailbox[@context])" Sets(&["VMBOXEXISTSSTATUS"]),
        "Tells in `VMBOXEXISTSSTATUS` whether there is such a mailbox."
        removed "18" "Use the function `VM_INFO`.";
    "Monitor" "([format[, name[, options]]])" Sets(&["MONITORED"]), "Records each side of the call to a file of its own."
        removed "21" "Use `MixMonitor`.";
    "NBScat" "()" NOTHING, "Plays a Network Broadcast Sound stream."
        removed "19" "Nothing replaces it.";
    "NoCDR" "()" NOTHING, "Keeps the call out of the billing records."
        removed "21" "Use `Set(CDR_PROP(disable)=1)`.";
    "OSPAuth" "([provider[, options]])" Anything, "Checks the token of an incoming Open Settlement Protocol call."
        removed "21" "Nothing replaces it.";
    "OSPFinish" "([cause[, options]])" Anything, "Reports the end of a call to an Open Settlement Protocol server."
        removed "21" "Nothing replaces it.";
    "OSPLookup" "(extension[, provider[, options]])" Anything, "Asks an Open Settlement Protocol server for a route."
        removed "21" "Nothing replaces it.";
    "OSPNext" "()" Anything, "Moves on to the next route that `OSPLookup` found."
        removed "21" "Nothing replaces it.";
    "PauseMonitor" "()" NOTHING, "Suspends the recording of `Monitor`."
        removed "21" "Use `MixMonitor` and `StopMixMonitor`.";
    "SIPAddHeader" "(name: value)" NOTHING, "Adds a header to the next call through `chan_sip`."
        removed "21" "Use the function `PJSIP_HEADER` in a `b()` routine of `Dial`.";
    "SIPDtmfMode" "(mode)" NOTHING, "Changes how a call through `chan_sip` carries key presses."
        removed "21" "Use the function `PJSIP_DTMF_MODE`.";
    "SIPRemoveHeader" "([name])" NOTHING, "Takes back what `SIPAddHeader` added."
        removed "21" "Use the function `PJSIP_HEADER`.";
    "SIPSendCustomINFO" "(data[, user agent])" NOTHING,
        "Sends a SIP `INFO` through `chan_sip`, in a build for tests."
        removed "21" "Nothing replaces it.";
    "SendImage" "(file)" Sets(&["SENDIMAGESTATUS"]), "Sends a picture to a device that can show one."
        removed "19" "Nothing replaces it.";
    "SendURL" "(url[, option])" Sets(&["SENDURLSTATUS"]), "Asks the caller's device to open a web page."
        removed "19" "Nothing replaces it.";
    "SetAMAFlags" "([flag])" NOTHING, "Marks how the call is to be billed."
        removed "21" "Use `Set(CHANNEL(amaflags)=...)`.";
    "StopMonitor" "()" Sets(&["MONITORED"]), "Ends the recording of `Monitor`."
        removed "21" "Use `StopMixMonitor`.";
    "UnpauseMonitor" "()" NOTHING, "Resumes the recording of `Monitor`."
        removed "21" "Use `MixMonitor`.";
    "AbsoluteTimeout" "(seconds)" Anything, "Limits the length of the call."
        removed "1.4" "Use `Set(TIMEOUT(absolute)=...)`.";
    "AgentCallbackLogin" "([agent[, options[, extension]]])" Anything, "Logs an agent in, to be rung for each call."
        removed "1.6" "Use `AddQueueMember`.";
    "Curl" "(url[, data])" Anything, "Fetches a URL."
        removed "1.4" "Use the function `CURL`.";
    "Cut" "(variable=name, delimiter, fields)" Anything, "Stores some fields of a variable."
        removed "1.4" "Use the function `CUT`.";
    "DAHDIBarge" "([channel])" Anything, "Lets the caller listen to a DAHDI channel."
        removed "13" "Use `ChanSpy`.";
    "DBdel" "(family/key)" Anything, "Removes a key from Asterisk's database."
        removed "16" "Use the function `DB_DELETE`.";
    "DBget" "(variable=family/key)" Anything, "Reads a key of Asterisk's database."
        removed "1.4" "Use the function `DB`.";
    "DBput" "(family/key=value)" Anything, "Writes a key of Asterisk's database."
        removed "1.4" "Use `Set(DB(family/key)=...)`.";
    "DigitTimeout" "(seconds)" Anything, "Limits the pause between two key presses."
        removed "1.4" "Use `Set(TIMEOUT(digit)=...)`.";
    "Eval" "(variable=text)" Anything, "Substitutes text a second time."
        removed "1.4" "Use the function `EVAL`.";
    "LookupBlacklist" "([options])" Anything, "Looks for the caller in the database's blacklist."
        removed "1.6" "Use the function `BLACKLIST`.";
    "LookupCIDName" "()" Anything, "Takes the caller's name from the database."
        removed "1.6" "Use `Set(CALLERID(name)=...)` with the function `DB`.";
    "Math" "(variable, operation)" Anything, "Stores the result of one operation."
        removed "1.4" "Use the function `MATH`.";
    "Random" "(percent:target)" Anything, "Jumps by chance."
        removed "1.6" "Use `GotoIf` with the function `RAND`.";
    "ReadFile" "(variable=file[, length])" Anything, "Stores the start of a file."
        removed "13" "Use the function `FILE`.";
    "RealTime" "(family, column, value[, prefix])" Anything, "Reads a row of a realtime table into variables."
        removed "1.6" "Use the function `REALTIME`.";
    "ResponseTimeout" "(seconds)" Anything, "Limits the wait for the first key press."
        removed "1.4" "Use `Set(TIMEOUT(response)=...)`.";
    "SetAccount" "(code)" Anything, "Sets the account that the call is billed to."
        removed "1.4" "Use `Set(CHANNEL(accountcode)=...)`.";
    "SetCDRUserField" "(text)" Anything, "Fills the free field of the billing record."
        removed "1.6" "Use `Set(CDR(userfield)=...)`.";
    "SetCIDName" "(name)" Anything, "Sets the caller's name."
        removed "1.4" "Use `Set(CALLERID(name)=...)`.";
    "SetCIDNum" "(number)" Anything, "Sets the caller's number."
        removed "1.4" "Use `Set(CALLERID(num)=...)`.";
    "SetCallerID" "(caller id)" Anything, "Sets the caller's name and number."
        removed "1.6" "Use `Set(CALLERID(all)=...)`.";
    "SetCallerPres" "(presentation)" Anything, "Sets whether the caller's number may be shown."
        removed "16" "Use `Set(CALLERID(pres)=...)`.";
    "SetGlobalVar" "(name=value)" Anything, "Sets a variable that all calls share."
        removed "1.6" "Use `Set(GLOBAL(name)=...)`.";
    "SetGroup" "(group[@category])" Anything, "Puts the call in a group, to be counted."
        removed "1.4" "Use `Set(GROUP()=...)`.";
    "SetLanguage" "(language)" Anything, "Chooses the language of prompts."
        removed "1.4" "Use `Set(CHANNEL(language)=...)`.";
    "SetMusicOnHold" "(class)" Anything, "Chooses the call's hold music."
        removed "13" "Use `Set(CHANNEL(musicclass)=...)`.";
    "SetVar" "(name=value)" Anything, "Sets a variable."
        removed "1.4" "Use `Set`.";
    "WaitMusicOnHold" "(seconds)" Anything, "Plays hold music for a while."
        removed "13" "Use `MusicOnHold` with a duration.";
    "ZapBarge" "([channel])" Anything, "Lets the caller listen to a Zaptel channel."
        removed "1.6" "Use `ChanSpy`.";
};

/// Applications of well-known modules from elsewhere. They are no misspellings.
pub(super) const OTHERS: &str = "Flite MYSQL RxFAX Swift TxFAX";
