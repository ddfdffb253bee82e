//! Reading a file that may be compressed.

use std::io::{self, Read};

use super::decode::decode;
use crate::limits;

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("{0}")]
    Unreadable(#[from] io::Error),
    #[error("the compressed data is damaged or cut short ({0})")]
    Damaged(io::Error),
    #[error("The text is larger than the limit of {} MiB", limits::TEXT_BYTES >> 20)]
    TooLarge,
}

/// The first bytes tell the compression, so that it is also found on standard input. `size` is a guess.
pub fn load(input: impl Read, size: usize) -> Result<String, LoadError> {
    within_limit(decode(load_bytes(input, size)?))
}

/// As [`load`], but not decoded.
pub fn load_bytes(input: impl Read, size: usize) -> Result<Vec<u8>, LoadError> {
    const DICTIONARY_KIB: u32 = 512 << 10;
    let bytes = read_to_limit(input, size)?;
    let size = bytes.len() * 8;
    let decompressed = match &bytes[..] {
        [0x1f, 0x8b, ..] => read_members(&bytes, size, |rest| Box::new(flate2::bufread::GzDecoder::new(rest))),
        [b'B', b'Z', b'h', ..] => read_members(&bytes, size, |rest| Box::new(bzip2::bufread::BzDecoder::new(rest))),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            read_to_limit(lzma_rust2::XzReader::new_mem_limit(&bytes[..], true, DICTIONARY_KIB), size)
        }
        _ if is_lzma(&bytes) => lzma_rust2::LzmaReader::new_mem_limit(&bytes[..], DICTIONARY_KIB, None)
            .map_err(LoadError::from)
            .and_then(|reader| read_to_limit(reader, size)),
        _ => return Ok(bytes),
    };
    match decompressed {
        Err(LoadError::Unreadable(error)) => Err(LoadError::Damaged(error)),
        other => other,
    }
}

/// The format has no mark. Its header is the properties, the size of the dictionary and that of the text, which may
/// be left open; no text in any encoding has such a size there.
fn is_lzma(bytes: &[u8]) -> bool {
    const PROPERTY_COMBINATIONS: u8 = 9 * 5 * 5;
    match bytes.first_chunk::<14>() {
        _ if bytes.starts_with(&[0x5d, 0]) => true,
        Some(&[properties, _, _, _, _, ref size @ .., 0]) => {
            let size = u64::from_le_bytes(*size);
            properties < PROPERTY_COMBINATIONS && (size == u64::MAX || (1..1 << 38).contains(&size))
        }
        _ => false,
    }
}

/// The members of a gzip or bzip2 file, one after another. Zeros after one are padding, as tapes and `dd` leave.
fn read_members(
    mut rest: &[u8],
    size: usize,
    decoder: impl for<'a> Fn(&'a mut &[u8]) -> Box<dyn Read + 'a>,
) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::with_capacity(size.min(limits::TEXT_BYTES) + 1);
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        decoder(&mut rest).take((limits::TEXT_BYTES + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
        bytes = within_limit(bytes)?;
    }
    Ok(bytes)
}

fn read_to_limit(input: impl Read, size: usize) -> Result<Vec<u8>, LoadError> {
    let mut bytes = Vec::with_capacity(size.min(limits::TEXT_BYTES) + 1);
    input.take(limits::TEXT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    within_limit(bytes)
}

fn within_limit<T: AsRef<[u8]>>(content: T) -> Result<T, LoadError> {
    if content.as_ref().len() > limits::TEXT_BYTES { Err(LoadError::TooLarge) } else { Ok(content) }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn compressed(text: &[u8]) -> Vec<Vec<u8>> {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        let mut bzip = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
        let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
        let options = lzma_rust2::LzmaOptions::with_preset(0);
        let mut lzma = lzma_rust2::LzmaWriter::new_use_header(Vec::new(), &options, None).unwrap();
        for writer in [&mut gzip as &mut dyn Write, &mut bzip, &mut xz, &mut lzma] {
            writer.write_all(text).unwrap();
        }
        vec![gzip.finish().unwrap(), bzip.finish().unwrap(), xz.finish().unwrap(), lzma.finish().unwrap()]
    }

    #[test]
    fn each_compression_is_found_by_content_and_a_cut_file_is_an_error() {
        let text = "<instance> 0 1 2 3 4 5 6 7 8 9 </instance>";
        for bytes in compressed(text.as_bytes()) {
            assert_eq!(load(&bytes[..], 0).unwrap(), text);
            assert!(matches!(load(&bytes[..bytes.len() / 2], 0), Err(LoadError::Damaged(_))));
        }
    }

    #[test]
    fn padding_and_further_members_are_read() {
        for member in &compressed(b"<a/>")[..3] {
            let padded = [&member[..], member, &[0; 512]].concat();
            assert_eq!(load(&padded[..], 0).unwrap(), "<a/><a/>");
            assert!(matches!(load(&[&member[..], b"rubbish!"].concat()[..], 0), Err(LoadError::Damaged(_))));
        }
    }

    #[test]
    fn lzma_is_found_whatever_its_properties() {
        let text = "<instance> 0 1 2 3 </instance>";
        for (lc, lp, pb, size) in
            [(0, 0, 0, None), (4, 0, 4, None), (1, 2, 1, Some(text.len() as u64)), (8, 4, 4, None)]
        {
            let options =
                lzma_rust2::LzmaOptions { lc, lp, pb, dict_size: 5000, ..lzma_rust2::LzmaOptions::with_preset(0) };
            let mut writer = lzma_rust2::LzmaWriter::new_use_header(Vec::new(), &options, size).unwrap();
            writer.write_all(text.as_bytes()).unwrap();
            assert_eq!(load(&writer.finish().unwrap()[..], 0).unwrap(), text);
        }
    }

    #[test]
    fn endless_input_stops_at_the_limit() {
        assert!(matches!(load(io::repeat(b' '), 0), Err(LoadError::TooLarge)));
    }
}
