//! CRC-32 as arithmetic. A value is a polynomial over GF(2), with x⁰ in its highest bit.

/// The generator without its x³², which is also x³² modulo the generator (RFC 1952, 8).
const POLYNOMIAL: u32 = 0xedb8_8320;

const fn times_x(value: u32) -> u32 {
    (value >> 1) ^ ((value & 1) * POLYNOMIAL)
}

/// What each value of a message's last byte adds to its CRC.
static TIMES_X8: [u32; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < table.len() {
        let mut value = byte as u32;
        let mut power = 0;
        while power < 8 {
            value = times_x(value);
            power += 1;
        }
        table[byte] = value;
        byte += 1;
    }
    table
};

/// What a contribution to the CRC becomes when one more byte follows it.
#[inline]
pub fn times_x8(value: u32) -> u32 {
    (value >> 8) ^ TIMES_X8[value as usize & 0xff]
}

/// The one bit of a message of `bytes` whose flip changes its CRC by `syndrome`.
pub fn flipped_bit(syndrome: u32, bytes: u64) -> Option<u64> {
    let bits = bytes * 8;
    // Past this length, two bits have the same effect.
    if bits >= u64::from(u32::MAX) {
        return None;
    }
    // The last bit adds x³², and each bit before it x times as much.
    let mut effect = POLYNOMIAL;
    for bit in (0..bits).rev() {
        if effect == syndrome {
            return Some(bit);
        }
        effect = times_x(effect);
    }
    None
}
