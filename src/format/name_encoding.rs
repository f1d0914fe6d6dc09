//! The encodings in which an archive may have its names.

use encoding_rs::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameEncoding {
    Dos(&'static CodePage),
    Other(&'static Encoding),
}

/// A code page of DOS that the web has no label for.
#[derive(Debug, PartialEq, Eq)]
pub struct CodePage {
    name: &'static str,
    /// The characters of the bytes from 128 on. The others are ASCII.
    upper_half: &'static str,
}

impl CodePage {
    fn character(&self, byte: u8) -> char {
        match byte.checked_sub(128) {
            Some(position) => self
                .upper_half
                .chars()
                .nth(position.into())
                .expect("there are 128"),
            None => char::from(byte),
        }
    }
}

impl NameEncoding {
    /// The one that ZIP prescribes (APPNOTE, appendix D).
    pub const CP437: Self = Self::Dos(&CodePage {
        name: "CP437",
        upper_half: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                     └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}",
    });
    const CP850: Self = Self::Dos(&CodePage {
        name: "CP850",
        upper_half: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
                     └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}",
    });
    const CP852: Self = Self::Dos(&CodePage {
        name: "CP852",
        upper_half: "ÇüéâäůćçłëŐőîŹÄĆÉĹĺôöĽľŚśÖÜŤťŁ×čáíóúĄąŽžĘę¬źČş«»░▒▓│┤ÁÂĚŞ╣║╗╝Żż┐\
                     └┴┬├─┼Ăă╚╔╩╦╠═╬¤đĐĎËďŇÍÎě┘┌█▄ŢŮ▀ÓßÔŃńňŠšŔÚŕŰýÝţ´\u{ad}˝˛ˇ˘§÷¸°¨˙űŘř■\u{a0}",
    });

    /// Those that people are likely to need, each with whose it is.
    pub const USUAL: [(Self, &'static str); 11] = [
        (Self::CP437, "American, DOS"),
        (Self::CP850, "Western, DOS"),
        (Self::CP852, "Central European, DOS"),
        (Self::Other(encoding_rs::WINDOWS_1252), "Western, Windows"),
        (Self::Other(encoding_rs::IBM866), "Cyrillic, DOS"),
        (Self::Other(encoding_rs::WINDOWS_1251), "Cyrillic, Windows"),
        (Self::Other(encoding_rs::SHIFT_JIS), "Japanese"),
        (Self::Other(encoding_rs::GBK), "Chinese, simplified"),
        (Self::Other(encoding_rs::BIG5), "Chinese, traditional"),
        (Self::Other(encoding_rs::EUC_KR), "Korean"),
        (Self::Other(encoding_rs::UTF_8), "Unicode"),
    ];

    /// By the labels of the web, and by the numbers of the code pages that ZIP tools ask for.
    pub fn for_label(label: &str) -> Option<Self> {
        let label = label.to_ascii_lowercase();
        let web_label = match label.as_str() {
            "cp437" | "ibm437" | "437" => return Some(Self::CP437),
            "cp850" | "ibm850" | "850" => return Some(Self::CP850),
            "cp852" | "ibm852" | "852" => return Some(Self::CP852),
            "cp932" | "932" => "shift_jis",
            "cp936" | "936" => "gbk",
            "cp949" | "949" => "euc-kr",
            "cp950" | "950" => "big5",
            other => other,
        };
        let encoding = Encoding::for_label(web_label.as_bytes())?;
        // A name has to keep its slashes and dots.
        encoding
            .is_ascii_compatible()
            .then_some(Self::Other(encoding))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Dos(page) => page.name,
            Self::Other(encoding) => encoding.name(),
        }
    }

    pub fn decode(self, name: &[u8]) -> String {
        match self {
            Self::Dos(page) => name.iter().map(|&byte| page.character(byte)).collect(),
            Self::Other(encoding) => encoding.decode_without_bom_handling(name).0.into_owned(),
        }
    }
}
