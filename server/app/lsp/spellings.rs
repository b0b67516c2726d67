//! Gives a URI back as the client has spelled it. tower-lsp respells some, and refuses others.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use serde_json::Value;
use tower_lsp::lsp_types::Url;

/// The client's spelling for each of ours that differs. Like standard output, it is the process's.
static ORIGINALS: Mutex<BTreeMap<String, String>> = Mutex::new(BTreeMap::new());

/// Where the parameters of a message name a document.
const PLACES: [&str; 4] = ["/textDocument/uri", "/arguments/0", "/data/uri", "/rootUri"];

pub(super) fn take_in(params: &mut Value) {
    for place in PLACES {
        params.pointer_mut(place).into_iter().for_each(respell);
    }
    for place in ["/workspaceFolders", "/event/added", "/event/removed"] {
        let folders = params.pointer_mut(place).and_then(Value::as_array_mut).into_iter().flatten();
        folders.filter_map(|it| it.get_mut("uri")).for_each(respell);
    }
}

fn respell(uri: &mut Value) {
    let Some(original) = uri.as_str().filter(|it| it.contains(':')) else { return };
    // Windows names a WebDAV share `file://host@ssl/`. Under another scheme, it is a text with no path.
    let Ok(ours) = Url::parse(original).or_else(|_| Url::parse(&format!("remote-{original}")))
    else {
        return;
    };
    let mut originals = ORIGINALS.lock().unwrap_or_else(PoisonError::into_inner);
    if ours.as_str() == original {
        originals.remove(original);
    } else {
        originals.insert(ours.to_string(), original.into());
        *uri = ours.as_str().into();
    }
}

/// `None` if the message can go as it is.
pub(super) fn give_back(message: &impl serde::Serialize) -> Option<Value> {
    let originals = ORIGINALS.lock().unwrap_or_else(PoisonError::into_inner);
    let mut message = (!originals.is_empty()).then(|| serde_json::to_value(message).ok())??;
    restore(&mut message, &originals);
    Some(message)
}

fn restore(value: &mut Value, originals: &BTreeMap<String, String>) {
    let original = |text: String| originals.get(&text).cloned().unwrap_or(text);
    match value {
        Value::String(text) => *text = original(std::mem::take(text)),
        Value::Array(items) => items.iter_mut().for_each(|it| restore(it, originals)),
        Value::Object(entries) => {
            entries.values_mut().for_each(|it| restore(it, originals));
            *entries =
                std::mem::take(entries).into_iter().map(|(key, it)| (original(key), it)).collect();
        }
        _ => {}
    }
}
