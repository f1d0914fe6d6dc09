//! A member's trailer beside what was computed.

use crate::format::{Checksum, Row};
use crate::scan::index::Member;
use crate::units::grouped;

pub fn trailer_rows(member: &Member, checksum: Option<Checksum>) -> Vec<Row> {
    let Some((trailer, checksum)) = member.trailer.zip(checksum) else {
        return Vec::new();
    };
    // Lost output is sized from the trailer, so the two would agree whatever is stored.
    let row = |term, stored: String, computed: String| {
        if member.has_gap {
            Row::new(
                term,
                format!("{stored} stored"),
                "not checked: output is missing",
            )
        } else {
            Row::comparison(term, stored, computed)
        }
    };
    let stored = format!("{:08x}", trailer.checksum);
    let computed = format!("{:08x}", member.computed_checksum);
    let mut rows = vec![row(checksum.term(), stored, computed)];
    if let Some(size) = trailer.size
        && let Some(term) = checksum.size_term()
    {
        // The trailer holds the size modulo 2^32.
        let computed = grouped(member.output_bytes % (1 << 32));
        rows.push(row(term, grouped(size.into()), computed));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deflate::recipe::{gzipped, prose};
    use crate::document::tests::{scan_with, thorough};

    #[test]
    fn after_a_hole_the_trailer_neither_agrees_nor_differs() {
        let verdicts = |file: &[u8]| {
            let document = scan_with(file, thorough());
            let rows = trailer_rows(&document.index().members[0], document.checksum());
            rows.iter().map(|row| row.agrees).collect::<Vec<_>>()
        };
        let mut file = gzipped(&prose(1, 90_000));
        assert_eq!(verdicts(&file), [Some(true); 2]);
        file[5120..5632].fill(0);
        assert_eq!(verdicts(&file), [None; 2]);
    }
}
