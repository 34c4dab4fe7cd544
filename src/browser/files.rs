//! Files in and out, and the clipboard.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{File, HtmlAnchorElement, Url};

use super::{blob, clock, property, window};

pub fn download(name: &str, media_type: &str, bytes: &[u8]) {
    download_parts(name, media_type, &Array::of1(&Uint8Array::from(bytes)));
}

/// `parts` are strings, byte arrays or blobs, so that a large file need never be whole in memory.
pub fn download_parts(name: &str, media_type: &str, parts: &Array) {
    let anchor = window()
        .document()
        .and_then(|document| document.create_element("a").ok());
    if let (Some(anchor), Some(url)) = (anchor, blob::url(media_type, parts)) {
        let anchor: HtmlAnchorElement = anchor.unchecked_into();
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
        clock::after(60_000, Box::new(move || drop(Url::revoke_object_url(&url))));
    }
}

/// A file over `limit` bytes is refused without being read. The reason fits after a colon.
pub async fn read(file: &File, limit: usize) -> Result<Vec<u8>, String> {
    if file.size() > limit as f64 {
        let megabytes = |bytes: f64| (bytes / f64::from(1 << 20)).ceil();
        return Err(format!(
            "it has {} MB, and the limit is {} MB",
            megabytes(file.size()),
            megabytes(limit as f64)
        ));
    }
    let buffer = JsFuture::from(file.array_buffer()).await;
    buffer
        .map(|buffer| Uint8Array::new(&buffer).to_vec())
        .map_err(|_| "it could not be read; it may have moved, or be a folder".into())
}

/// Returns whether the browser allowed it. An insecure origin has no clipboard.
pub async fn copy(text: &str) -> bool {
    let navigator = window().navigator();
    property(&navigator, "clipboard").is_some()
        && JsFuture::from(navigator.clipboard().write_text(text))
            .await
            .is_ok()
}
