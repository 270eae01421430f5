//! Unsupported formats. Each is recognised and named in an error, so that none is read as raw samples.

use fdsense_support::{Error, Result, bad_input};

const PCAP: [[u8; 4]; 2] = [[0xa1, 0xb2, 0xc3, 0xd4], [0xa1, 0xb2, 0x3c, 0x4d]];
/// This many consecutive VITA-49 packets identify the format.
const PACKETS: usize = 4;
/// Enough for that many jumbo frames.
pub(crate) const HEAD: usize = 64 << 10;

/// A clone made without Git LFS has a few lines of text in place of each large file.
pub(crate) fn refuse_lfs_pointer(head: &[u8]) -> Result<()> {
    if head.starts_with(b"version https://git-lfs.github.com/spec/") {
        return Err(bad_input!("it is a Git LFS pointer, not the file itself", "run `git lfs pull` in its repository"));
    }
    Ok(())
}

pub(crate) fn refusal(head: &[u8], extension: &str) -> Option<Error> {
    let has = |text: &[u8], within: usize| head[..head.len().min(within)].windows(text.len()).any(|part| part == text);
    let (name, cure) = match head {
        _ if has(b"BasebandVer", 64) => (
            "a MATLAB baseband file (.bb)",
            "read it in MATLAB with comm.BasebandFileReader, and `save` the samples as a .mat",
        ),
        [b'{', ..] if has(b"{TYPE:", 8) => (
            "a Rohde & Schwarz waveform (.wv)",
            "convert it to .iq.tar with R&S ARB Toolbox, or to .npy with the Python package RsWaveform",
        ),
        [b'B', b'L', b'U', b'E', ..] if has(b"EEEI", 8) || has(b"IEEE", 8) => {
            ("a MIDAS BLUE file", "convert it with `sigmf_convert`, from the Python package sigmf")
        }
        [b'Z', b'I', b'Q', b'_' | b'2', ..] => (
            "a SatDump .ziq file",
            "convert it to cs16 or cf32 with SatDump's baseband converter, or record in one of those",
        ),
        [b'T', b'D', b'S', b'm' | b'h', ..] => {
            ("a National Instruments TDMS file", "read its channel with the Python package npTDMS, and numpy.save it")
        }
        _ if is_pcap(head) => (
            "a pcap network capture",
            "take out the packets' payloads, as with tshark, strip their headers, and pass [key:format]",
        ),
        _ if extension == "sigmf-collection"
            || head.trim_ascii_start().starts_with(b"{") && has(b"\"collection\"", 4096) =>
        {
            ("a SigMF collection", "name one of the .sigmf-meta recordings that it lists")
        }
        _ if head.starts_with(b"VRLP")
            || is_vita_49(head, u32::from_be_bytes)
            || is_vita_49(head, u32::from_le_bytes) =>
        {
            (
                "a stream of VITA-49 (VRT) packets",
                "strip their headers, as with GNU Radio's gr-difi, and save the samples as a raw file",
            )
        }
        _ if head.starts_with(b"# Created by Octave") || head.starts_with(b"Octave-1-") => {
            ("in Octave's own format", "save it with `save -v7`")
        }
        _ => return None,
    };
    Some(bad_input!("it is {name}, which fdsense does not read", "{cure}"))
}

fn is_pcap(head: &[u8]) -> bool {
    let Some(&magic) = head.first_chunk::<4>() else { return false };
    let mut reversed = magic;
    reversed.reverse();
    let is_next_generation =
        magic == *b"\n\r\r\n" && matches!(head.get(8..12), Some([0x1a, 0x2b, 0x3c, 0x4d] | [0x4d, 0x3c, 0x2b, 0x1a]));
    PCAP.contains(&magic) || PCAP.contains(&reversed) || is_next_generation
}

/// It has no magic number. But each header gives its packet's length, and those of one kind count up.
fn is_vita_49(head: &[u8], word: fn([u8; 4]) -> u32) -> bool {
    const LEAST_DATA_WORDS: usize = 16;
    let words = head.as_chunks::<4>().0;
    let mut data_headers = Vec::new();
    let mut at = 0;
    while let Some(header) = words.get(at).map(|&bytes| word(bytes)) {
        let length = (header & 0xffff) as usize;
        match header >> 28 {
            0..=3 if length >= LEAST_DATA_WORDS => data_headers.push(header),
            4..=7 if length >= 2 => {}
            _ => return false,
        }
        at += length;
        if data_headers.len() == 2 * PACKETS {
            break;
        }
    }
    let counts_on =
        |earlier: &u32, later: &u32| earlier >> 20 == later >> 20 && ((earlier >> 16) + 1) % 16 == (later >> 16) % 16;
    // Two streams may take turns.
    let follows = |index: &usize| {
        data_headers[index.saturating_sub(2)..*index].iter().any(|earlier| counts_on(earlier, &data_headers[*index]))
    };
    let following = (1..data_headers.len()).filter(follows).count();
    following >= PACKETS - 1 && following + 2 >= data_headers.len()
}
