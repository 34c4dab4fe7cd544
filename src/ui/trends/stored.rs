//! The recordings in the browser's database: listing, reopening, exporting and deleting them.

use std::ops::Range;

use crate::browser::database;
use crate::browser::spool::Spool;
use crate::browser::storage::StorageError;
use crate::browser::tabs::{self, News};
use crate::profile::versioned::{self, OpenError};
use crate::record::csv::{Decimal, Sheet};
use crate::record::{Columns, Recorder, Recording};
use crate::ui::site::{local_time, zone};

/// Few enough to convert without holding up the bus.
const BATCHES_PER_READ: u32 = 50;

#[derive(Clone, PartialEq)]
pub struct ListedRecording {
    pub id: String,
    pub head: Result<Recording, OpenError>,
    /// A tab is still adding to it.
    pub is_claimed: bool,
}

/// Newest first.
pub async fn list() -> Result<Vec<ListedRecording>, StorageError> {
    let heads = database::read(&database::under(Recording::HEADS), u32::MAX).await?;
    let mut listed = Vec::new();
    for (key, text) in heads.iter().rev() {
        let id = key.trim_start_matches(Recording::HEADS).to_owned();
        let head = versioned::open::<Recording>(text, Recording::VERSION);
        let is_claimed =
            head.as_ref().is_ok_and(|head| !head.stopped) && tabs::is_claimed(&id).await;
        listed.push(ListedRecording {
            id,
            head,
            is_claimed,
        });
    }
    Ok(listed)
}

fn exactly(key: String) -> Range<String> {
    key.clone()..key + "\0"
}

async fn text_at(key: String) -> Result<String, String> {
    let found = database::read(&exactly(key), 1).await;
    let (_, text) = found
        .map_err(|error| error.to_string())?
        .pop()
        .unwrap_or_default();
    Ok(text)
}

/// As it is now, for another tab may have added to it since it was listed.
pub async fn reopen(id: &str) -> Result<Recorder, String> {
    let head = text_at(Recording::head_key(id)).await?;
    let head: Recording =
        versioned::open(&head, Recording::VERSION).map_err(|error| error.to_string())?;
    let columns = text_at(head.columns_key()).await?;
    let columns: Columns = versioned::open(&columns, Recording::VERSION)
        .map_err(|error| format!("its list of channels cannot be read, for {error}"))?;
    Ok(Recorder::resume(head, columns))
}

pub async fn ensure_unclaimed(id: &str) -> Result<(), String> {
    match tabs::is_claimed(id).await {
        true => Err("another tab is recording it".into()),
        false => Ok(()),
    }
}

pub async fn remove(id: &str) -> Result<(), String> {
    let ranges = [
        exactly(Recording::head_key(id)),
        database::under(&Recording::data_prefix(id)),
    ];
    database::remove(&ranges)
        .await
        .map_err(|error| error.to_string())?;
    tabs::send(News::RecordingsChanged);
    Ok(())
}

async fn read_through(mut keys: Range<String>, take: &mut dyn FnMut(&str)) -> Result<(), String> {
    while keys.start < keys.end {
        let batches = database::read(&keys, BATCHES_PER_READ)
            .await
            .map_err(|error| error.to_string())?;
        let Some((last, _)) = batches.last() else {
            break;
        };
        keys.start = format!("{last}\0");
        batches.iter().for_each(|(_, text)| take(text));
    }
    Ok(())
}

/// The batches that `recorder` has stored, and then the rows that it still holds.
pub async fn read_rows(recorder: &Recorder, take: &mut dyn FnMut(&str)) -> Result<(), String> {
    let (head, (stored_rows, unstored)) = (&recorder.head, recorder.unstored());
    read_through(head.rows_key(0)..head.rows_key(stored_rows), take).await?;
    take(unstored);
    Ok(())
}

/// Returns the file's name, and how many rows were left out as damaged.
pub async fn export(
    recorder: &Recorder,
    decimal: Decimal,
    site: &str,
) -> Result<(String, u64), String> {
    let head = &recorder.head;
    let sheet = Sheet {
        recording: head,
        columns: &recorder.columns().columns,
        decimal,
        zone: &zone,
    };
    let (spool, mut lines, mut written) = (Spool::default(), sheet.header(), 0);
    let mut take = |batch: &str| {
        let (more, count) = sheet.rows(batch);
        written += count;
        lines += &more;
        if lines.len() > 1 << 18 {
            spool.push(&std::mem::take(&mut lines));
        }
    };
    read_rows(recorder, &mut take).await?;
    spool.push(&lines);
    let started = local_time(head.started_ms).file_stamp();
    let kind = if head.simulated {
        "simulated"
    } else {
        "recording"
    };
    let name = format!("{site}-{kind}-{started}.csv");
    spool.download(&name, "text/csv");
    Ok((name, head.rows.saturating_sub(written)))
}

/// Everything stored of a recording that this version cannot open.
pub async fn dump(id: &str) -> Result<(), String> {
    let spool = Spool::default();
    spool.push(&(text_at(Recording::head_key(id)).await? + "\n"));
    let mut take = |text: &str| spool.push(&format!("{}\n", text.trim_end_matches('\n')));
    read_through(database::under(&Recording::data_prefix(id)), &mut take).await?;
    spool.download(&format!("twinwire-recording-{id}.txt"), "text/plain");
    Ok(())
}
