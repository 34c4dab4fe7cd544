//! Addresses for content that the page has made itself.

use js_sys::Array;
use web_sys::{Blob, BlobPropertyBag, Url};

/// `parts` are strings, byte arrays or blobs.
pub(super) fn url(media_type: &str, parts: &Array) -> Option<String> {
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    let blob = Blob::new_with_u8_array_sequence_and_options(parts, &options).ok()?;
    Url::create_object_url_with_blob(&blob).ok()
}
