//! `crypto`: digests and checksums.

use std::fs::File;

use super::Stateless;
use super::bytes::{hexadecimal, with_data};
use super::outside::paths::file_argument;
use crate::{Error, Native, Own, Permission, Result, Runtime, Str, Value};

#[derive(Clone, Copy)]
enum Algorithm {
    Md5,
    Sha1,
    Sha256,
    Crc32,
    Crc16,
}

/// Hands each piece of some data to the function that it is given.
type Feed<'a> = &'a dyn Fn(&mut dyn FnMut(&[u8])) -> Result<()>;

/// The digest of all that `feed` has; a checksum is big-endian.
#[cfg(feature = "digests")]
fn digest(algorithm: Algorithm, feed: Feed<'_>) -> Result<Vec<u8>> {
    fn hash<D: sha2::Digest>(feed: Feed<'_>) -> Result<Vec<u8>> {
        let mut state = D::new();
        feed(&mut |piece| state.update(piece))?;
        Ok(state.finalize().to_vec())
    }

    static CRC_32: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    static CRC_16: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);
    match algorithm {
        Algorithm::Md5 => hash::<md5::Md5>(feed),
        Algorithm::Sha1 => hash::<sha1::Sha1>(feed),
        Algorithm::Sha256 => hash::<sha2::Sha256>(feed),
        Algorithm::Crc32 => {
            let mut state = CRC_32.digest();
            feed(&mut |piece| state.update(piece))?;
            Ok(state.finalize().to_be_bytes().into())
        }
        Algorithm::Crc16 => {
            let mut state = CRC_16.digest();
            feed(&mut |piece| state.update(piece))?;
            Ok(state.finalize().to_be_bytes().into())
        }
    }
}

#[cfg(not(feature = "digests"))]
fn digest(_: Algorithm, _: Feed<'_>) -> Result<Vec<u8>> {
    Err(super::missing_feature("digests"))
}

fn of_data(algorithm: Algorithm, data: &Value) -> Result<Vec<u8>> {
    with_data(data, |bytes| {
        digest(algorithm, &|take| {
            take(bytes);
            Ok(())
        })
    })
}

fn checksum(algorithm: Algorithm, data: &Value) -> Result<i64> {
    let bytes = of_data(algorithm, data)?.into_iter();
    Ok(bytes.fold(0, |sum, byte| sum << 8 | i64::from(byte)))
}

fn of_file(rt: &Runtime, algorithm: Algorithm, path: &Value) -> Result<Own<Str>> {
    rt.require(Permission::Files, "crypto")?;
    let path = file_argument(rt, path)?;
    let unreadable = |cause| Error::new(format!("cannot read {}: {cause}", path.display()));
    let file = File::open(&path).map_err(unreadable)?;
    let feed: Feed<'_> = &|take| rt.read_through(&file, take)?.map_err(unreadable);
    hexadecimal(rt, &digest(algorithm, feed)?)
}

builtins!(
    /// The object whose methods are digests and checksums. Only its name is PlanetCNC's.
    #[builtin(reads, published("crypto()"))]
    fn crypto(rt: &Runtime) -> Own<Native> {
        rt.native(Stateless("crypto"))
    }

    /// The MD5 digest of a string or `bytes`, in hexadecimal.
    #[builtin(reads, own("crypto.md5(data)"))]
    fn crypto_md5(rt: &Runtime, _crypto: &Native, data: &Value) -> Result<Own<Str>> {
        hexadecimal(rt, &of_data(Algorithm::Md5, data)?)
    }

    /// The SHA-1 digest of a string or `bytes`, in hexadecimal.
    #[builtin(reads, own("crypto.sha1(data)"))]
    fn crypto_sha1(rt: &Runtime, _crypto: &Native, data: &Value) -> Result<Own<Str>> {
        hexadecimal(rt, &of_data(Algorithm::Sha1, data)?)
    }

    /// The SHA-256 digest of a string or `bytes`, in hexadecimal.
    #[builtin(reads, own("crypto.sha256(data)"))]
    fn crypto_sha256(rt: &Runtime, _crypto: &Native, data: &Value) -> Result<Own<Str>> {
        hexadecimal(rt, &of_data(Algorithm::Sha256, data)?)
    }

    /// The CRC-32 of a string or `bytes`, as zlib computes it.
    #[builtin(reads, own("crypto.crc32(data)"))]
    fn crypto_crc32(_rt: &Runtime, _crypto: &Native, data: &Value) -> Result<i64> {
        checksum(Algorithm::Crc32, data)
    }

    /// The CRC-16/MODBUS of a string or `bytes`.
    #[builtin(reads, own("crypto.crc16(data)"))]
    fn crypto_crc16(_rt: &Runtime, _crypto: &Native, data: &Value) -> Result<i64> {
        checksum(Algorithm::Crc16, data)
    }

    /// The MD5 digest of a file, in hexadecimal.
    #[builtin(acts, own("crypto.md5_file(path)"))]
    fn crypto_md5_file(rt: &Runtime, _crypto: &Native, path: &Value) -> Result<Own<Str>> {
        of_file(rt, Algorithm::Md5, path)
    }

    /// The SHA-256 digest of a file, in hexadecimal.
    #[builtin(acts, own("crypto.sha256_file(path)"))]
    fn crypto_sha256_file(rt: &Runtime, _crypto: &Native, path: &Value) -> Result<Own<Str>> {
        of_file(rt, Algorithm::Sha256, path)
    }
);
