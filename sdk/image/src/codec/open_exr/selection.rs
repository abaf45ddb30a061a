//! [`Selection`]: which of the parts and channels of an EXR file make its picture.

use std::collections::HashMap;

use exr::meta::header::Header;

use crate::Channels;

/// The channels of a file that make the image.
pub(super) struct Selection {
    pub part: usize,
    pub kind: Channels,
    /// For each letter of the kind's name, a place in the part's list of channels. A channel that
    /// the file lacks is zero.
    pub channels: Vec<Option<usize>>,
    /// Whether red, green and blue stand for RY, Y and BY.
    pub has_chroma: bool,
}

impl Selection {
    /// The first part with colour, and failing that the first with data. Deep parts do not count.
    pub(super) fn of_file(headers: &[Header]) -> Option<Self> {
        let parts: Vec<Part> = (headers.iter().enumerate())
            .filter(|(_, header)| !header.deep)
            .map(|(index, header)| Part::new(index, header))
            .collect();
        let color = parts.iter().find_map(Part::color);
        color.or_else(|| parts.first().map(Part::data))
    }
}

/// The names of the channels of one part.
struct Part {
    index: usize,
    /// The place of each channel, by its name in lower case.
    channels: HashMap<String, usize>,
    /// What the names in each layer start with, such as `diffuse.`. The bare layer is the first.
    layers: Vec<String>,
}

impl Part {
    fn new(index: usize, header: &Header) -> Self {
        let mut channels = HashMap::new();
        let mut layers = vec![String::new()];
        for (place, channel) in header.channels.list.iter().enumerate() {
            let name = channel.name.to_string();
            let before_red = name.strip_suffix('R');
            let layer = before_red.or_else(|| Some(&name[..=name.rfind('.')?]));
            layers.extend(layer.map(str::to_ascii_lowercase));
            channels.entry(name.to_ascii_lowercase()).or_insert(place);
        }
        Self {
            index,
            channels,
            layers,
        }
    }

    /// The channel of a layer that has one of these names.
    fn find(&self, layer: &str, names: &[&str]) -> Option<usize> {
        let find = |name| self.channels.get(&format!("{layer}{name}")).copied();
        names.iter().find_map(find)
    }

    fn rgb(&self, layer: &str) -> [Option<usize>; 3] {
        [["r", "red"], ["g", "green"], ["b", "blue"]].map(|names| self.find(layer, &names))
    }

    fn alpha(&self, layer: &str) -> Option<usize> {
        self.find(layer, &["a", "alpha"])
    }

    /// One channel of grey or three of colour, with the alpha of their layer.
    fn select(&self, layer: &str, colors: &[Option<usize>]) -> Selection {
        let alpha = self.alpha(layer);
        let kind = match (colors.len(), alpha) {
            (1, None) => Channels::Gray,
            (1, Some(_)) => Channels::GrayAlpha,
            (_, None) => Channels::Rgb,
            (_, Some(_)) => Channels::Rgba,
        };
        Selection {
            part: self.index,
            kind,
            channels: colors.iter().copied().chain(alpha.map(Some)).collect(),
            has_chroma: false,
        }
    }

    /// The bare channels if they have any colour, and otherwise the first layer that has all of it.
    fn color(&self) -> Option<Selection> {
        let bare = self.full_color("").or_else(|| self.luminance(""));
        let bare = bare.or_else(|| self.partial_color(""));
        bare.or_else(|| self.layers.iter().find_map(|layer| self.full_color(layer)))
    }

    /// The first layer that is known by its names, and otherwise the first channel as grey.
    fn data(&self) -> Selection {
        let known = self.layers.iter().find_map(|layer| {
            let selection = self.vector(layer).or_else(|| self.luminance(layer));
            selection.or_else(|| self.partial_color(layer))
        });
        known.unwrap_or(Selection {
            part: self.index,
            kind: Channels::Gray,
            channels: vec![Some(0)],
            has_chroma: false,
        })
    }

    fn full_color(&self, layer: &str) -> Option<Selection> {
        let rgb = self.rgb(layer);
        (!rgb.contains(&None)).then(|| self.select(layer, &rgb))
    }

    /// Some of red, green and blue. One of them alone is how a map of heights is saved, so it is
    /// grey.
    fn partial_color(&self, layer: &str) -> Option<Selection> {
        let rgb = self.rgb(layer);
        let present: Vec<_> = rgb.into_iter().filter(Option::is_some).collect();
        match present.len() {
            0 => None,
            1 if self.alpha(layer).is_none() => Some(self.select(layer, &present)),
            _ => Some(self.select(layer, &rgb)),
        }
    }

    fn luminance(&self, layer: &str) -> Option<Selection> {
        let [ry, y, by] = ["ry", "y", "by"].map(|name| self.find(layer, &[name]));
        if y.is_none() || self.vector(layer).is_some() {
            return None;
        }
        if ry.is_none() && by.is_none() {
            return Some(self.select(layer, &[y]));
        }
        Some(Selection {
            has_chroma: true,
            ..self.select(layer, &[ry, y, by])
        })
    }

    /// X, Y and perhaps Z, as red, green and blue.
    fn vector(&self, layer: &str) -> Option<Selection> {
        let [x, y, z] = ["x", "y", "z"].map(|name| self.find(layer, &[name]));
        x.and(y).map(|_| self.select(layer, &[x, y, z]))
    }
}
