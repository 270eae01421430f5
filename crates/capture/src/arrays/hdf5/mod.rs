//! HDF5, which MATLAB's version 7.3, Digital RF and ITU-R SM.2117 also are.

mod element;
mod links;
mod slabs;

use super::variable::{Contents, Variable, element_count, shown};
use crate::region::{BEST_DEFLATION, SharedFile};
use element::{Hdf5Element, number};
use fdsense_support::Result;
use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::storage::RangeRequestStorage;
use hdf5_reader::{Attribute, Dataset, Hdf5File, OpenOptions};
use slabs::{Hdf5Storage, unreadable};
use std::collections::HashSet;
use std::io::Read;
use std::sync::Arc;

const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
const DEEPEST: usize = 16;
const LARGEST_CHUNK: usize = 256 << 20;

/// Its magic number may follow a user block, as in MATLAB's files.
pub(crate) fn is_hdf5(head: &[u8]) -> bool {
    let starts = std::iter::once(0).chain((9..16).map(|power| 1 << power));
    starts.filter_map(|start| head.get(start..)).any(|rest| rest.starts_with(MAGIC))
}

struct GroupWalk<'a> {
    file: &'a Hdf5File,
    contents: Contents,
    is_matlab: bool,
    /// The most bytes that a dataset in a file of this size could hold.
    capacity: u64,
    /// The groups visited so far, since links may form a cycle.
    seen: HashSet<u64>,
}

impl GroupWalk<'_> {
    fn add_group(&mut self, group: &Group, prefix: &str, depth: usize) -> Result<()> {
        if depth > DEEPEST || !self.seen.insert(group.address()) {
            return Ok(());
        }
        self.add_attributes(&group.attributes().unwrap_or_default(), prefix);
        let (groups, datasets) = group.members().or_else(|failure| self.readable_members(group, prefix, failure))?;
        for dataset in datasets {
            self.contents.require_room()?;
            self.add_dataset(format!("{prefix}{}", shown(dataset.name().as_bytes())), dataset)?;
        }
        // MATLAB keeps its cells and objects under names such as `#refs#`.
        for group in groups.iter().filter(|group| !group.name().starts_with('#')) {
            self.add_group(
                group,
                &format!("{prefix}{}{}", shown(group.name().as_bytes()), self.separator()),
                depth + 1,
            )?;
        }
        Ok(())
    }

    /// Opens them one by one, which is slower, so that one that fails does not hide the rest.
    fn readable_members(
        &mut self,
        group: &Group,
        prefix: &str,
        failure: Hdf5Error,
    ) -> Result<(Vec<Group>, Vec<Dataset>)> {
        let names = links::names(self.file, group).ok().filter(|names| !names.is_empty());
        let mut groups = Vec::new();
        let mut datasets = Vec::new();
        for name in names.ok_or_else(|| unreadable(failure))? {
            self.contents.require_room()?;
            match group.dataset(&name) {
                Ok(dataset) => datasets.push(dataset),
                Err(Hdf5Error::DatasetNotFound(_)) => groups.extend(group.group(&name).ok()),
                Err(why) => {
                    let name = format!("{prefix}{}", shown(name.as_bytes()));
                    self.contents.unreadable.push((name, shown(why.to_string().as_bytes())));
                }
            }
        }
        Ok((groups, datasets))
    }

    fn separator(&self) -> char {
        if self.is_matlab { '.' } else { '/' }
    }

    fn add_dataset(&mut self, name: String, dataset: Dataset) -> Result<()> {
        let attributes = dataset.attributes();
        let is_no_number = |attribute: &Attribute| {
            ["MATLAB_int_decode", "MATLAB_empty", "MATLAB_object_decode"].contains(&&*attribute.name)
        };
        let element =
            Hdf5Element::of(dataset.dtype()).filter(|element| element.offsets.len() == 1 || dataset.ndim() == 1);
        let Some(element) = element.filter(|_| !attributes.iter().any(is_no_number)) else {
            self.contents.others.push(name);
            return Ok(());
        };
        self.add_attributes(&attributes, &format!("{name}{}", self.separator()));
        let has_named_channels = element.offsets.len() > 1;
        let mut shape = dataset.shape().to_vec();
        shape.extend(has_named_channels.then_some(element.offsets.len() as u64));
        element_count(&shape)?;
        let capacity = self.capacity / element.size as u64;
        self.contents.variables.push(Variable {
            name,
            shape,
            has_named_channels,
            is_column_major: self.is_matlab,
            number: element.number,
            is_complex: element.is_complex,
            storage: Box::new(Hdf5Storage { dataset: Arc::new(dataset), capacity }),
        });
        Ok(())
    }

    fn add_attributes(&mut self, attributes: &[Attribute], prefix: &str) {
        for attribute in attributes.iter().filter(|attribute| attribute.shape.iter().all(|&size| size == 1)) {
            let value = number(&attribute.datatype).and_then(|number| number.first_of(&attribute.raw_data));
            let value = value.map(|value| value * unit_of(attribute, attributes));
            self.contents.attributes.extend(value.map(|value| (format!("{prefix}{}", attribute.name), value)));
        }
    }
}

/// In Hz, where an attribute such as `sample_rate_units` gives one.
fn unit_of(attribute: &Attribute, all: &[Attribute]) -> f64 {
    let is_its_unit = |other: &&Attribute| matches!(other.name.strip_prefix(&attribute.name), Some("_unit" | "_units"));
    let unit = all.iter().find(is_its_unit).and_then(|unit| unit.read_string().ok());
    unit.and_then(|unit| fdsense_model::quantity::frequency(&format!("1{unit}")).ok()).map_or(1.0, |unit| unit.0)
}

pub(super) fn contents(file: &SharedFile, is_matlab: bool) -> Result<Contents> {
    let source = file.clone();
    let storage = RangeRequestStorage::new(file.length, move |offset, length| {
        let mut bytes = vec![0; length];
        source.at(offset).read_exact(&mut bytes)?;
        Ok(bytes)
    });
    let mut options = OpenOptions::default().with_max_chunk_bytes(LARGEST_CHUNK).with_max_read_bytes(LARGEST_CHUNK);
    // I and Q are read one after the other, so their chunks are kept for a moment.
    options.chunk_cache_bytes = LARGEST_CHUNK / 4;
    let hdf5 = Hdf5File::from_storage_with_options(Arc::new(storage), options).map_err(unreadable)?;
    let capacity = file.length.saturating_mul(BEST_DEFLATION);
    let mut walk = GroupWalk { file: &hdf5, contents: Contents::default(), is_matlab, capacity, seen: HashSet::new() };
    walk.add_group(&hdf5.root_group().map_err(unreadable)?, "", 0)?;
    Ok(walk.contents)
}
