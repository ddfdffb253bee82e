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
    const DICTIONARY_KIB: u32 = 512 << 10;
    let bytes = read_to_limit(input, size)?;
    let decompressed = match &bytes[..] {
        [0x1f, 0x8b, ..] => Ok(Box::new(flate2::read::MultiGzDecoder::new(&bytes[..])) as Box<dyn Read>),
        [b'B', b'Z', b'h', ..] => Ok(Box::new(bzip2::read::MultiBzDecoder::new(&bytes[..])) as _),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            Ok(Box::new(lzma_rust2::XzReader::new_mem_limit(&bytes[..], true, DICTIONARY_KIB)) as _)
        }
        [0x5d, 0, ..] => {
            lzma_rust2::LzmaReader::new_mem_limit(&bytes[..], DICTIONARY_KIB, None).map(|reader| Box::new(reader) as _)
        }
        _ => return within_limit(decode(bytes)),
    };
    match read_to_limit(decompressed.map_err(LoadError::Damaged)?, bytes.len() * 8) {
        Err(LoadError::Unreadable(error)) => Err(LoadError::Damaged(error)),
        other => within_limit(decode(other?)),
    }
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
    fn endless_input_stops_at_the_limit() {
        assert!(matches!(load(io::repeat(b' '), 0), Err(LoadError::TooLarge)));
    }
}
