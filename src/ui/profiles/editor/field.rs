//! One field of the editor, with its way to and from text.

use crate::profile::{Point, ProfileFile};

pub type Checked = Result<(), String>;

#[derive(Clone, Copy)]
pub enum Accessors {
    Device(
        fn(&ProfileFile) -> String,
        fn(&mut ProfileFile, &str) -> Checked,
    ),
    Point(fn(&Point) -> String, fn(&mut Point, &str) -> Checked),
}

#[derive(Clone, Copy)]
pub struct FormField {
    pub label: &'static str,
    pub example: &'static str,
    /// Empty for free text.
    pub choices: &'static [&'static str],
    pub applies: fn(&Point) -> bool,
    access: Accessors,
}

impl FormField {
    pub fn get(&self, file: &ProfileFile, index: usize) -> String {
        match self.access {
            Accessors::Device(get, _) => get(file),
            Accessors::Point(get, _) => file.points.get(index).map(get).unwrap_or_default(),
        }
    }

    pub fn set(&self, file: &mut ProfileFile, index: usize, text: &str) -> Checked {
        match self.access {
            Accessors::Device(_, set) => set(file, text.trim()),
            Accessors::Point(_, set) => file
                .points
                .get_mut(index)
                .map_or(Ok(()), |point| set(point, text.trim())),
        }
    }

    pub const fn new(label: &'static str, access: Accessors) -> Self {
        Self {
            label,
            example: "",
            choices: &[],
            applies: |_| true,
            access,
        }
    }

    pub const fn like(self, example: &'static str) -> Self {
        Self { example, ..self }
    }

    pub const fn among(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    pub const fn when(self, applies: fn(&Point) -> bool) -> Self {
        Self { applies, ..self }
    }
}
