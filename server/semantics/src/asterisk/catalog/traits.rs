//! Further facts that only some applications have.

use super::{Application, Behaviour};

/// They answer the call before they do their work.
const ANSWERING: &[&str] = &[
    "Answer",
    "Authenticate",
    "ConfBridge",
    "Directory",
    "DISA",
    "MeetMe",
    "Record",
    "VoiceMail",
    "VoiceMailMain",
];
/// The caller does not notice them, or they only prepare for what follows. None but `Answer` answers.
const UNNOTICED: &[&str] = &[
    "Answer",
    "ChanIsAvail",
    "ClearHash",
    "DBdeltree",
    "DumpChan",
    "ForkCDR",
    "MacroExit",
    "MixMonitor",
    "Monitor",
    "NoCDR",
    "Proceeding",
    "Progress",
    "QueueLog",
    "ResetCDR",
    "Return",
    "Ringing",
    "SIPAddHeader",
    "SIPRemoveHeader",
    "StackPop",
    "StopMixMonitor",
    "StopMusicOnHold",
    "StopPlayTones",
    "System",
    "TrySystem",
    "Wait",
];
/// They play something, and leave the call unanswered.
const EARLY: &[&str] = &["MusicOnHold", "PlayTones", "StartMusicOnHold"];
/// A `$` in their arguments may be meant for a shell, or for later.
const PASSING_DOLLARS: &[&str] = &["MixMonitor", "System", "TrySystem", "WaitForCondition"];
/// They may send the call to another extension, or back to a caller.
const LEAVING: &[&str] = &["BackGround", "MacroExit", "Return", "StackPop", "WaitExten"];

impl Application {
    fn is_among(&self, names: &[&str]) -> bool {
        names.contains(&self.entry.name)
    }

    /// Whether it answers the call. `None` if that depends.
    pub(crate) fn answers(&self) -> Option<bool> {
        let leaves_unanswered =
            self.behaviour == Behaviour::Logs || self.is_among(UNNOTICED) || self.is_among(EARLY);
        if self.is_among(ANSWERING) { Some(true) } else { leaves_unanswered.then_some(false) }
    }

    /// It rings, plays or ends.
    pub(crate) fn is_notable(&self) -> bool {
        use Behaviour::*;
        matches!(self.behaviour, Sets(_) | Fills(_) | Anything | TakesOver | Dial | Ends)
            && !self.is_among(UNNOTICED)
    }

    pub(crate) fn passes_dollars_on(&self) -> bool {
        self.is_among(PASSING_DOLLARS)
    }

    pub(crate) fn may_leave(&self) -> bool {
        matches!(self.behaviour, Behaviour::Anything | Behaviour::TakesOver)
            || self.is_among(LEAVING)
    }

    /// The block that it opens or closes, as `While` and `EndWhile` do.
    pub(crate) fn block(&self) -> Option<(Block, Edge)> {
        Some(match self.entry.name {
            "While" => (Block::While, Edge::Start),
            "EndWhile" => (Block::While, Edge::End),
            "If" => (Block::If, Edge::Start),
            "EndIf" => (Block::If, Edge::End),
            _ => return None,
        })
    }

    /// What it is sure to set, where it may set anything.
    pub(crate) fn statuses(&self) -> &'static [&'static str] {
        match self.entry.name {
            "AGI" | "EAGI" | "DeadAGI" => &["AGISTATUS"],
            "Stasis" | "StasisBroadcast" => &["STASISSTATUS"],
            "Bridge" | "BridgeAdd" => &["BRIDGERESULT"],
            "RetryDial" => super::SET_BY_DIAL,
            "Directory" => &["DIRECTORY_RESULT"],
            "AgentLogin" | "AgentRequest" => &["AGENT_STATUS"],
            "SLAStation" => &["SLASTATION_STATUS"],
            "SLATrunk" => &["SLATRUNK_STATUS"],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    While,
    If,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Start,
    End,
}
