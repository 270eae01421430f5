//! The names in an HDF5 group. The crate lists them only if it can parse every member.

use hdf5_reader::Hdf5File;
use hdf5_reader::error::Result;
use hdf5_reader::group::Group;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::HdfMessage;
use std::collections::BTreeSet;

const LARGEST_HEAP: u64 = 1 << 20;

/// They may include names of deleted members. Empty for a group that keeps its links in a fractal heap.
pub(super) fn names(file: &Hdf5File, group: &Group) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for message in &file.get_or_parse_header(group.address())?.messages {
        match message {
            HdfMessage::Link(link) => names.extend([link.name.clone()]),
            HdfMessage::SymbolTable(table) => {
                let storage = group.storage();
                let heap =
                    LocalHeap::parse_at_storage(storage, table.heap_address, group.offset_size(), group.length_size())?;
                if heap.data_segment_size <= LARGEST_HEAP {
                    let bytes = storage.read_range(heap.data_segment_address, heap.data_segment_size as usize)?;
                    let words = bytes.as_ref().split(|&byte| byte == 0).filter(|word| !word.is_empty());
                    names.extend(words.map(|word| String::from_utf8_lossy(word).into_owned()));
                }
            }
            _ => {}
        }
    }
    Ok(names)
}
