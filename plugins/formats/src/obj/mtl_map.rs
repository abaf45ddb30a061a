//! The syntax of MTL's map statements: a file name, which may have spaces, with options before or after it.

use maquette::prelude::*;

use super::words::{number, split_keyword};
use crate::look::{Channel, Picture, Wrap};

const OPTIONS: &str =
    "-blendu -blendv -bm -boost -cc -clamp -colorspace -imfchan -mm -o -s -t -texres -type";

/// What follows a keyword such as `map_Kd`.
pub(super) struct MapStatement<'a> {
    /// The file's name as written, or empty.
    pub name: &'a str,
    /// The placement and the wrapping, without a file.
    pub picture: Picture,
    pub channel: Option<Channel>,
    /// The bump multiplier.
    pub strength: f32,
    /// The last option that has no counterpart.
    pub left_out: Option<String>,
}

fn starts_with_option(text: &str) -> bool {
    let (word, _) = split_keyword(text);
    OPTIONS.split(' ').any(|option| option == word)
}

impl<'a> MapStatement<'a> {
    pub(super) fn parse(mut text: &'a str) -> Result<Self> {
        let mut map = Self {
            name: "",
            picture: Picture::default(),
            channel: None,
            strength: 1.0,
            left_out: None,
        };
        while !text.is_empty() {
            text = if starts_with_option(text) {
                map.read_option(text)?
            } else {
                map.read_name(text)
            };
        }
        Ok(map)
    }

    /// Reads up to the next option, and returns the rest.
    fn read_name(&mut self, text: &'a str) -> &'a str {
        let end = text
            .match_indices([' ', '\t'])
            .map(|(at, _)| at)
            .find(|&at| starts_with_option(&text[at + 1..]));
        let (name, rest) = text.split_at(end.unwrap_or(text.len()));
        self.name = name.trim();
        rest.trim()
    }

    /// Reads one option with its values, and returns the rest.
    fn read_option(&mut self, text: &'a str) -> Result<&'a str> {
        let (option, text) = split_keyword(text);
        let (word, mut text) = split_keyword(text);
        let optional_numbers = match option {
            "-o" | "-s" | "-t" => 2,
            "-mm" => 1,
            _ => 0,
        };
        let mut second = None;
        for _ in 0..optional_numbers {
            let (next, rest) = split_keyword(text);
            // While the file has no name, the last word is its name even if it looks like a number.
            let is_name = rest.is_empty() && self.name.is_empty();
            if !is_name && next.replace(',', ".").parse::<f64>().is_ok() {
                let value = number(next)? as f32;
                second = second.or(Some(value));
                text = rest;
            }
        }
        self.apply(option, word, second)?;
        Ok(text)
    }

    fn apply(&mut self, option: &str, first: &str, second: Option<f32>) -> Result<()> {
        let picture = &mut self.picture;
        match option {
            "-o" => {
                picture.offset_u = number(first)? as f32;
                picture.offset_v = second.unwrap_or(0.0);
            }
            "-s" => {
                picture.tiles_u = number(first)? as f32;
                picture.tiles_v = second.unwrap_or(1.0);
            }
            "-bm" => self.strength = number(first)? as f32,
            "-clamp" if first == "on" => {
                picture.wrap_u = Wrap::Clamp;
                picture.wrap_v = Wrap::Clamp;
            }
            "-imfchan" => {
                self.channel = Some(match first {
                    "r" => Channel::Red,
                    "g" => Channel::Green,
                    "b" => Channel::Blue,
                    "m" => Channel::Alpha,
                    _ => Channel::All,
                });
            }
            "-mm" | "-t" | "-boost" | "-type" => {
                self.left_out = Some(format!("`{option}` options of maps"));
            }
            _ => {}
        }
        Ok(())
    }
}
