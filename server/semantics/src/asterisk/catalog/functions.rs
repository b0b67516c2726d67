//! The dialplan functions that exprls does not work out itself.

use self::{Answer::*, Effect::*};
use super::versions::{Versions, version_note, versions};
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
    /// One of these words, the common ones first, or empty text.
    Words(&'static [&'static str]),
    /// Text from outside, which may hold blanks and operators.
    FreeText,
    Other,
}

macro_rules! functions {
    ($($name:literal $parameters:literal $effect:expr, $answer:expr, $summary:literal
       $(not_in $lacking:literal)? $(removed $removed:literal $instead:literal)?;)*) => {
        &[$((
            Entry {
                name: $name,
                signature: concat!($name, $parameters),
                summary: $summary,
                trap: version_note!($(not_in $lacking)? $(removed $removed $instead)?),
                ..Entry::FUNCTION
            },
            $effect,
            $answer,
            versions!($(not_in $lacking)? $(removed $removed $instead)?),
        )),*]
    };
}

const NONE: Effect = Effect::NONE;
const DEVICE_STATES: Answer = Words(&[
    "NOT_INUSE",
    "INUSE",
    "BUSY",
    "RINGING",
    "UNAVAILABLE",
    "RINGINUSE",
    "ONHOLD",
    "INVALID",
    "UNKNOWN",
    "HOLDINUSE",
]);

pub(super) static FUNCTIONS: &[(Entry, Effect, Answer, Versions)] = functions! {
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
    "VARIABLE_EXISTS" "(variable)" ReadsNamed, Flag, "Gives 1 if the variable has been set, even to empty text." not_in "16";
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
    "SIP_HEADER" "(name[, number])" NONE, FreeText, "Reads a header of a call that came through the old `chan_sip`."
        removed "21" "Use `PJSIP_HEADER(read,name)`.";
    "STAT" "(flag, file)" NONE, Other, "Tells a fact about a file: `e` for whether it exists, `s` for its size.";
    "ENV" "(name)" NONE, Other, "Reads or sets an environment variable of the Asterisk process.";
    "SHELL" "(command)" NONE, FreeText, "Runs a shell command, and gives its output with the final line break.";
    "CURL" "(url[, data])" Anything, FreeText, "Fetches a URL, and gives the body of the answer.";

    // The less common ones.
    "ABS" "(number)" NONE, Other, "Gives a number without its sign.";
    "AES_DECRYPT" "(key, text)" NONE, Other, "Turns what `AES_ENCRYPT` gave back into text.";
    "AES_ENCRYPT" "(key, text)" NONE, Other, "Encrypts text with a key of 16 characters, and gives Base64.";
    "AGC" "(direction)" NONE, Other, "Sets the level to which one direction's loudness is evened out.";
    "AGENT" "(agent[:item])" NONE, Other, "Tells a fact about an agent, such as `status` or `channel`.";
    "AMI_CLIENT" "(login, field)" NONE, Other, "Tells how many sessions a manager account has open.";
    "AST_CONFIG" "(file, section, key[, index])" NONE, Other, "Reads a setting from one of Asterisk's files.";
    "AST_SORCERY" "(module, type, id, field[, method[, details]])" NONE, Other,
        "Reads a field of a configured object, such as a PJSIP endpoint.";
    "BASE64_DECODE" "(text)" NONE, Other, "Turns Base64 back into text.";
    "BASENAME" "(path)" NONE, Other, "Gives the last part of a path.";
    "BLACKLIST" "()" NONE, Flag, "Gives 1 if the caller's number or name is in the database's family `blacklist`.";
    "CALENDAR_BUSY" "(calendar)" NONE, Flag, "Gives 1 if the calendar shows the present time as taken.";
    "CALENDAR_EVENT" "(field)" NONE, Other, "In a call that a calendar started, reads a field of the event.";
    "CALENDAR_QUERY" "(calendar[, start[, end]])" NONE, Other,
        "Looks up the events of a period, and gives an id for `CALENDAR_QUERY_RESULT`.";
    "CALENDAR_QUERY_RESULT" "(id, field[, number])" NONE, Other,
        "Reads a field of an event that `CALENDAR_QUERY` found.";
    "CALENDAR_WRITE" "(calendar, field, ...)" Anything, Other,
        "Adds an event with the values that are written to it.";
    "CALLCOMPLETION" "(option)" NONE, Other, "Reads or sets how this call handles a request to be called back.";
    "CDR_PROP" "(property)" NONE, Other,
        "Turns the call's billing record off with `disable`, or makes this side its `party_a`.";
    "CHANNELS" "([pattern])" NONE, Other, "Lists the channels that exist, with blanks between them.";
    "CHANNEL_EXISTS" "(name or id)" NONE, Flag, "Gives 1 if there is such a channel.";
    "CONFBRIDGE" "(type, option)" NONE, Other,
        "Changes an option of the `bridge`, `user` or `menu` profile for this call.";
    "CONFBRIDGE_CHANNELS" "(type, conference)" NONE, Other, "Lists the channels of one type in a conference.";
    "CONFBRIDGE_INFO" "(type, conference)" NONE, Other,
        "Counts the participants of a conference, or tells whether it is locked or muted.";
    "CSV_QUOTE" "(text)" NONE, Other, "Puts text in quotes, and doubles those inside it.";
    "CURLOPT" "(option)" NONE, Other, "Reads or sets an option for later calls of `CURL`.";
    "DAHDI_CHANNEL" "(property[, channel])" NONE, Other, "Reads or sets a property of a DAHDI line." not_in "16, 18";
    "DB_KEYCOUNT" "([prefix])" NONE, Other, "Counts the keys under a prefix of Asterisk's database.";
    "DB_KEYS" "([prefix])" NONE, Other, "Lists the keys directly under a prefix of Asterisk's database.";
    "DELETE" "(variable)" ChangesNamed, Other, "Removes a variable of the call when it is written to." not_in "16";
    "DENOISE" "(direction)" NONE, Other, "Turns the noise filter `on` or `off` for one direction.";
    "DIALGROUP" "(group[, operation])" NONE, Other, "Keeps a list of devices, and gives it as a dial string.";
    "DIGIT_SUM" "(number)" NONE, Other, "Adds up the digits of a number." not_in "16, 18, 21";
    "DIRNAME" "(path)" NONE, Other, "Gives a path without its last part.";
    "DUNDILOOKUP" "(number[, context[, options]])" NONE, Other,
        "Gives the first route to a number that DUNDi peers offer.";
    "DUNDIQUERY" "(number[, context[, options]])" NONE, Other,
        "Asks DUNDi peers for routes, and gives an id for `DUNDIRESULT`.";
    "DUNDIRESULT" "(id[, number])" NONE, Other, "Reads a route that `DUNDIQUERY` found.";
    "ENUMLOOKUP" "(number[, type[, options[, record[, zone]]]])" NONE, Other, "Looks a phone number up in the DNS.";
    "ENUMQUERY" "(number[, type[, zone]])" NONE, Other,
        "Looks a phone number up in the DNS, and gives an id for `ENUMRESULT`.";
    "ENUMRESULT" "(id, number)" NONE, Other, "Reads a record that `ENUMQUERY` found.";
    "EVAL_EXTEN" "([context,] [extension,] priority)" Anything, Other,
        "Gives the arguments of another line of the dialplan, substituted.";
    "EVAL_SUB" "([context,] [extension,] priority)" Anything, Other,
        "Runs a subroutine, and gives what it returns." not_in "16, 18";
    "EXCEPTION" "(field)" NONE, Other, "In extension `e`, tells the `reason` or the place of the fault.";
    "EXPORT" "(channel, variable)" Anything, Other, "Sets a variable of another channel.";
    "FAXOPT" "(item)" Anything, Other, "Reads or sets an option or a result of the call's fax.";
    "FEATURE" "(option)" NONE, Other, "Reads or sets an option of `features.conf` for this call.";
    "FEATUREMAP" "(feature)" NONE, Other, "Reads or sets the keys that start a feature in this call.";
    "FILE" "(file[, offset[, length[, options[, line ends]]]])" NONE, Other,
        "Reads or writes part of a file, by characters or by lines.";
    "FILE_COUNT_LINE" "(file[, line ends])" NONE, Other, "Counts the lines of a file.";
    "FILE_FORMAT" "(file)" NONE, Other, "Tells which line ends a file has: `u`, `d`, `m`, or `x` if unclear.";
    "FRAME_DROP" "(direction)" NONE, Other, "Discards the listed kinds of frame in one direction.";
    "FRAME_TRACE" "(list type)" NONE, Other, "Logs the call's frames, for debugging.";
    "GEOLOC_PROFILE" "(field[, options])" Anything, Other, "Reads or sets where the caller is.";
    "GLOBAL_DELETE" "(variable)" ChangesNamed, Other, "Removes a global variable when it is written to." not_in "16";
    "GLOBAL_EXISTS" "(variable)" ReadsNamed, Flag, "Gives 1 if the global variable has been set." not_in "16";
    "GROUP_LIST" "()" NONE, Other, "Lists the groups that this call is in.";
    "GROUP_MATCH_COUNT" "(pattern[@category])" NONE, Other,
        "Counts the calls in all groups that fit a regular expression.";
    "HANGUPCAUSE" "(channel, type)" NONE, Other,
        "Tells why a dialled channel ended, in Asterisk's terms (`ast`) or the protocol's (`tech`).";
    "HANGUPCAUSE_KEYS" "()" NONE, Other, "Lists the channels that the function `HANGUPCAUSE` knows of.";
    "HASHKEYS" "(name)" NONE, Other, "Lists the keys of a table that `HASH` has filled.";
    "HINT" "(extension[@context][, options])" NONE, Other, "Gives the devices of an extension's hint.";
    "HOLD_INTERCEPT" "(action)" NONE, Other,
        "Turns a request to hold into an event, and keeps it from the other side.";
    "IAXPEER" "(peer[, item])" NONE, Other, "Tells a fact about an IAX2 peer.";
    "IAXVAR" "(name)" NONE, Other, "Reads or sets a variable that travels with an IAX2 call.";
    "ICONV" "(from, to, text)" NONE, Other, "Converts text from one character set to another.";
    "IMPORT" "(channel, variable)" Anything, Other, "Reads a variable of another channel.";
    "JABBER_RECEIVE" "(account, address[, seconds])" NONE, Other, "Waits for an XMPP message, and gives it.";
    "JABBER_STATUS" "(account, address)" NONE, Other, "Tells, as a number, whether an XMPP contact is online.";
    "JITTERBUFFER" "(type)" NONE, Other,
        "Evens out the timing of incoming audio, with a `fixed` or an `adaptive` buffer.";
    "JSON_DECODE" "(variable, key[, separator[, options]])" ReadsNamed, Other,
        "Reads one value from the JSON that a variable holds.";
    "KEYPADHASH" "(text)" NONE, Other, "Gives the keys of a phone that spell the text.";
    "LOCAL_PEEK" "(levels, variable)" Anything, Other, "Reads a variable as an outer subroutine sees it.";
    "LOCK" "(name)" NONE, Other, "Takes a lock that all calls share, and gives 1. It gives up after three seconds.";
    "LOG_GROUP" "([group])" NONE, Other,
        "Reads or sets the name by which this call's log lines can be filtered." not_in "16";
    "LTRIM" "(text)" NONE, Other, "Removes the blanks at the start of text.";
    "MASTER_CHANNEL" "(variable)" Anything, Other, "Reads or sets a variable of the oldest channel in this call.";
    "MAX" "(a, b)" NONE, Other, "Gives the larger of two numbers.";
    "MEETME_INFO" "(item, conference)" NONE, Other,
        "Tells a fact about a `MeetMe` conference, such as `parties` or `lock`.";
    "MESSAGE" "(field)" NONE, Other, "Reads or sets the `to`, `from` or `body` of a text message.";
    "MESSAGE_DATA" "(name)" NONE, Other, "Reads or sets a header of a text message.";
    "MIN" "(a, b)" NONE, Other, "Gives the smaller of two numbers.";
    "MINIVMACCOUNT" "(account:item)" NONE, Other, "Tells a fact about a MiniVM account.";
    "MINIVMCOUNTER" "(account:name[:operation])" NONE, Other, "Reads or changes a counter of a MiniVM account.";
    "MIXMONITOR" "(id, key)" NONE, Other, "Tells the file name of a recording that `MixMonitor` is making.";
    "MUTEAUDIO" "(direction)" NONE, Other, "Silences one direction of the call, or both.";
    "ODBC" "(property[, argument])" NONE, Other, "Starts or tunes a database transaction.";
    "ODBC_FETCH" "(result)" Anything, Other, "Gives the next row of a query that has several.";
    "PARK_GET_CHANNEL" "(space, lot)" NONE, Other, "Names the channel that waits in a parking space.";
    "PASSTHRU" "([text])" NONE, Other, "Gives its text back, so that a slice can be taken of it.";
    "PERIODIC_HOOK" "(context, extension, seconds)" NONE, Other,
        "Plays what an extension produces into the call, again and again.";
    "PITCH_SHIFT" "(direction)" NONE, Other, "Makes a voice higher or lower.";
    "PJSIP_AOR" "(name, field)" NONE, Other, "Reads a field of a PJSIP address of record.";
    "PJSIP_CONTACT" "(name, field)" NONE, Other, "Reads a field of a PJSIP contact.";
    "PJSIP_DTMF_MODE" "()" NONE, Other, "Reads or sets how this PJSIP call carries key presses.";
    "PJSIP_ENDPOINT" "(name, field)" NONE, Other, "Reads a setting of a PJSIP endpoint.";
    "PJSIP_HEADERS" "([prefix])" NONE, Other, "Lists the names of the headers that the call came with.";
    "PJSIP_HEADER_PARAM" "(header, type, name)" NONE, Other,
        "Reads or sets a parameter of a SIP header or of its URI." not_in "16";
    "PJSIP_INHERITABLE_HEADER" "(action, name[, number])" Anything, Other,
        "Keeps a SIP header on this channel, for the PJSIP calls that come from it." not_in "16, 18, 21";
    "PJSIP_MEDIA_OFFER" "(media)" NONE, Other, "Reads or sets the codecs that a PJSIP call offers.";
    "PJSIP_MOH_PASSTHROUGH" "()" NONE, Other,
        "Reads or sets whether a hold is passed on to the other side, in place of music.";
    "PJSIP_PARSE_URI" "(uri, part)" NONE, Other, "Gives one part of a SIP URI, such as `user` or `host`.";
    "PJSIP_PARSE_URI_FROM" "(variable, part)" ReadsNamed, Other,
        "Gives one part of the SIP URI that a variable holds." not_in "16";
    "PJSIP_RESPONSE_HEADER" "(action, name[, number])" NONE, Other,
        "Reads a header of the `200` that answered an outgoing call.";
    "PJSIP_RESPONSE_HEADERS" "([prefix])" NONE, Other,
        "Lists the names of the headers in the `200` that answered an outgoing call.";
    "PJSIP_SEND_SESSION_REFRESH" "()" NONE, Other,
        "Renegotiates a PJSIP call when `invite` or `update` is written to it.";
    "PJSIP_TRANSFER_HANDLING" "()" NONE, Other,
        "Chooses whether Asterisk or an ARI application handles this call's transfers." not_in "16, 18";
    "POLARITY" "()" NONE, Other, "Reads or sets the polarity of an analogue line.";
    "PP_EACH_EXTENSION" "(mac, template)" Anything, Other,
        "In a phone's provisioning file, fills a template once for each of its lines.";
    "PP_EACH_USER" "(text, mac)" Anything, Other, "In a phone's provisioning file, repeats text for each other user.";
    "PRESENCE_STATE" "(provider, field[, options])" NONE, Other,
        "Reads or sets whether a person is available, away and so on.";
    "QUEUE_EXISTS" "(queue)" NONE, Flag, "Gives 1 if there is such a queue.";
    "QUEUE_GET_CHANNEL" "(queue[, position])" NONE, Other, "Names the channel that waits at a position of a queue.";
    "QUEUE_MEMBER_LIST" "(queue)" NONE, Other, "Lists the members of a queue.";
    "QUEUE_MEMBER_PENALTY" "(queue, interface)" NONE, Other, "Reads or sets how late a member is offered calls.";
    "QUEUE_VARIABLES" "(queue)" Anything, Other, "Puts a queue's statistics into variables such as `QUEUECALLS`.";
    "QUEUE_WAITING_COUNT" "(queue)" NONE, Other, "Counts the callers who wait in a queue.";
    "QUOTE" "(text)" NONE, Other, "Puts text in quotes, with a backslash before those inside it.";
    "REALTIME" "(family, column, value[, ...])" NONE, Other,
        "Reads a row of a realtime table as `name=value` pairs, or changes one field.";
    "REALTIME_DESTROY" "(family, column, value[, ...])" NONE, Other, "Deletes a row of a realtime table.";
    "REALTIME_FIELD" "(family, column, value, field)" NONE, Other,
        "Reads or sets one field of a row of a realtime table.";
    "REALTIME_HASH" "(family, column, value)" Anything, Other,
        "Reads a row of a realtime table, in the form that `HASH` takes.";
    "REALTIME_STORE" "(family, field, ...)" Anything, Other, "Adds a row to a realtime table.";
    "RECORDING_INFO" "(property)" NONE, Other,
        "Tells a fact about the last `Record`, such as its duration." not_in "16, 18";
    "RTRIM" "(text)" NONE, Other, "Removes the blanks at the end of text.";
    "SAYFILES" "(value[, type])" NONE, Other, "Lists the sound files with which Asterisk would speak a value.";
    "SCRAMBLE" "([direction])" NONE, Other, "Makes speech hard to follow, by inverting its frequencies.";
    "SHA1" "(text)" NONE, Other, "Gives the SHA-1 digest of the text, in hexadecimal.";
    "SHARED" "(name[, channel])" NONE, Other, "Reads or sets a value of a channel that other channels can reach too.";
    "SMDI_MSG" "(id, part)" NONE, Other, "Reads a part of a message that `SMDI_MSG_RETRIEVE` found.";
    "SMDI_MSG_RETRIEVE" "(port, key[, timeout[, options]])" NONE, Other,
        "Waits for an SMDI message, and gives an id for `SMDI_MSG`.";
    "SORT" "(key:number, ...)" NONE, Other, "Lists the keys in the order of their numbers.";
    "SPEECH" "(item)" NONE, Other, "Tells whether the caller spoke, and how many results the recogniser has.";
    "SPEECH_ENGINE" "(name)" NONE, Other, "Reads or sets an option of the speech recogniser.";
    "SPEECH_GRAMMAR" "([alternative/]result)" NONE, Other, "Names the grammar that a recognised phrase fits.";
    "SPEECH_RESULTS_TYPE" "()" NONE, Other, "Chooses between the best result (`normal`) and several (`nbest`).";
    "SPEECH_SCORE" "([alternative/]result)" NONE, Other, "Tells how sure the recogniser is of a result.";
    "SPEECH_TEXT" "([alternative/]result)" NONE, Other, "Gives the words that were recognised.";
    "SQL_ESC" "(text)" NONE, Other, "Doubles single quotes, for use in an SQL string.";
    "SQL_ESC_BACKSLASHES" "(text)" NONE, Other, "Doubles backslashes, for use in an SQL string.";
    "SRVQUERY" "(service)" NONE, Other, "Looks up SRV records in the DNS, and gives an id for `SRVRESULT`.";
    "SRVRESULT" "(id, number[, field])" NONE, Other, "Reads a record that `SRVQUERY` found.";
    "STACK_PEEK" "(levels, which[, quiet])" NONE, Other, "Tells from where a running subroutine was called.";
    "STIR_SHAKEN" "(index[, item])" NONE, Other,
        "Reads the results of checking the signature on the caller's number.";
    "STIR_SHAKEN_ATTESTATION" "(field)" NONE, Other,
        "Sets how an outgoing call vouches for the caller's number." not_in "16, 18, 21";
    "STRBETWEEN" "(variable, text)" ReadsNamed, Other,
        "Gives the value of a variable with text between each two characters.";
    "STRPTIME" "(text, zone, format)" NONE, Other, "Reads a date and time, and gives the seconds since 1970.";
    "SYSINFO" "(item)" NONE, Other, "Tells a fact about the machine, such as `loadavg` or `freeram`.";
    "TALK_DETECT" "(action)" NONE, Other, "Starts or stops events that tell when this side talks.";
    "TESTTIME" "()" Anything, Other, "Sets the time that this call's time tests go by.";
    "TONE_DETECT" "(frequency[, milliseconds[, options]])" Anything, Other,
        "Listens for a tone while the call goes on, and can then send the call elsewhere.";
    "TRIM" "(text)" NONE, Other, "Removes the blanks at both ends of text.";
    "TRYLOCK" "(name)" NONE, Other, "Takes a lock that all calls share if it is free, and then gives 1.";
    "TXTCIDNAME" "(number[, zone])" NONE, Other, "Looks a caller's name up in the DNS.";
    "UNLOCK" "(name)" NONE, Other, "Frees a lock that this call holds.";
    "UNSHIFT" "(variable[, delimiter])" ChangesNamed, Other, "Adds what is written to it to the start of a list.";
    "URIDECODE" "(text)" NONE, Other, "Turns the escapes of a URL back into text.";
    "UUID" "()" NONE, Other, "Gives a new random identifier." not_in "16, 18";
    "VERSION" "([item])" NONE, Other, "Tells which Asterisk is running, or how it was built.";
    "VM_INFO" "(mailbox[@context], item[, folder])" NONE, Other,
        "Tells a fact about a mailbox, such as `exists`, `email` or `count`.";
    "VOLUME" "(direction[, options])" NONE, Other, "Reads or sets the loudness of one direction.";

    // Those that the newest version lacks.
    "CALLERPRES" "()" NONE, Other, "Reads or sets whether the caller's number may be shown."
        removed "17" "Use `CALLERID(pres)`.";
    "CHECKSIPDOMAIN" "(domain)" NONE, Other, "Gives the domain back if `chan_sip` serves it."
        removed "21" "Nothing replaces it.";
    "MAILBOX_EXISTS" "(mailbox[@context])" NONE, Flag, "Gives 1 if there is such a mailbox."
        removed "18" "Use `VM_INFO(mailbox,exists)`.";
    "QUEUE_MEMBER_COUNT" "(queue)" NONE, Other, "Counts the members of a queue."
        removed "23" "Use `QUEUE_MEMBER(queue,logged)`.";
    "SIPPEER" "(peer[, item])" NONE, Other, "Tells a fact about a peer of `chan_sip`."
        removed "21" "Use `PJSIP_ENDPOINT` or `PJSIP_CONTACT`.";
    "SIP_HEADERS" "([prefix])" NONE, Other, "Lists the names of the headers of a call through `chan_sip`."
        removed "21" "Use `PJSIP_HEADERS`.";
    "VALID_EXTEN" "([context], extension[, priority])" NONE, Flag, "Gives 1 if there is such an extension."
        removed "23" "Use `DIALPLAN_EXISTS`.";
    "AUDIOHOOK_INHERIT" "(source)" NONE, Other, "Lets a recording outlast a transfer."
        removed "16" "Remove it: recordings do that by themselves.";
    "LANGUAGE" "()" NONE, Other, "Reads or sets the language of prompts."
        removed "1.6" "Use `CHANNEL(language)`.";
    "MUSICCLASS" "()" NONE, Other, "Reads or sets the call's hold music."
        removed "1.6" "Use `CHANNEL(musicclass)`.";
    "QUEUEAGENTCOUNT" "(queue)" NONE, Other, "Counts the members of a queue."
        removed "1.6" "Use `QUEUE_MEMBER(queue,logged)`.";
    "SIPCHANINFO" "(item)" NONE, Other, "Tells a fact about a call through `chan_sip`."
        removed "13" "Use `CHANNEL`.";
};

/// The functions that refuse a write.
pub(super) const READ_ONLY: &str = "\
    ABS AES_DECRYPT AES_ENCRYPT AGENT AMI_CLIENT AST_CONFIG AST_SORCERY BASE64_DECODE BASE64_ENCODE BASENAME \
    BLACKLIST CALENDAR_BUSY CALENDAR_EVENT CALENDAR_QUERY CALENDAR_QUERY_RESULT CHANNELS CHANNEL_EXISTS \
    CHECKSIPDOMAIN CONFBRIDGE_CHANNELS CONFBRIDGE_INFO CSV_QUOTE CUT DB_EXISTS DB_KEYCOUNT DB_KEYS DEC \
    DIALPLAN_EXISTS DIGIT_SUM DIRNAME DUNDILOOKUP DUNDIQUERY DUNDIRESULT ENUMLOOKUP ENUMQUERY ENUMRESULT EVAL \
    EVAL_EXTEN EVAL_SUB EXCEPTION EXISTS EXTENSION_STATE FIELDNUM FIELDQTY FILE_COUNT_LINE FILE_FORMAT FILTER \
    GLOBAL_EXISTS GROUP_COUNT HANGUPCAUSE HANGUPCAUSE_KEYS HASHKEYS HINT IAXPEER ICONV IF IFMODULE IFTIME IMPORT \
    INC ISNULL JABBER_RECEIVE JABBER_STATUS JSON_DECODE KEYPADHASH LEN LISTFILTER LOCAL_PEEK LOCK LTRIM \
    MAILBOX_EXISTS MATH MAX MD5 MIN MINIVMACCOUNT MIXMONITOR PARK_GET_CHANNEL PASSTHRU PJSIP_AOR PJSIP_CONTACT \
    PJSIP_DIAL_CONTACTS PJSIP_ENDPOINT PJSIP_HEADERS PJSIP_PARSE_URI PJSIP_PARSE_URI_FROM PJSIP_RESPONSE_HEADER \
    PJSIP_RESPONSE_HEADERS POP PP_EACH_EXTENSION PP_EACH_USER QUEUE_EXISTS QUEUE_GET_CHANNEL QUEUE_MEMBER_COUNT \
    QUEUE_MEMBER_LIST QUEUE_VARIABLES QUEUE_WAITING_COUNT QUOTE RAND REALTIME_HASH RECORDING_INFO REGEX REPLACE \
    RTRIM SAYFILES SET SHA1 SHELL SHIFT SIPPEER SIP_HEADER SIP_HEADERS SMDI_MSG SMDI_MSG_RETRIEVE SORT SPRINTF \
    SRVQUERY SRVRESULT STACK_PEEK STAT STIR_SHAKEN STRBETWEEN STRFTIME STRPTIME STRREPLACE SYSINFO TOLOWER TOUPPER \
    TRIM TRYLOCK TXTCIDNAME UNLOCK URIDECODE URIENCODE UUID VALID_EXTEN VARIABLE_EXISTS VERSION VMCOUNT VM_INFO";
