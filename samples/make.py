#!/usr/bin/env python3
"""Write the samples into this folder. README.md says what each one shows."""
import base64
import gzip
import io
import json
import pathlib
import random
import struct
import tarfile
import zipfile
import zlib

FOLDER = pathlib.Path(__file__).parent
DATE = 1_767_225_600  # 2026-01-01 00:00:00 UTC

LETTER = """\
A letter to a new decoder

Dear decoder,

You will be handed a stream of bits and told that it was once a letter.
Believe it, and take the bits one at a time, from the low end of each byte.

The first three bits say what kind of block you are in. If the block is
dynamic, the writer has made up two codes just for you, and has described
them in a third. Read the third code first. Then read the two codes with it,
and only then begin on the letter itself.

Common letters get short codes, and rare letters get long codes. The letter
e will cost you four bits or so; a Q, a Z or a 7 will cost you ten. That is
half of the trick.

The other half is never to say the same thing twice. When the writer wants
to say the same thing twice, the writer says only how far back it was said
and how long it went on. Go back that far, copy that much, and go on.

Sometimes the copy will be longer than the way back. Do not be alarmed. Copy
one byte at a time, and the bytes you need will be there when you need them:
ha ha ha ha ha ha ha ha ha ha ha ha.

At the end of the block there is a code that means the end of the block. At
the end of the last block there is a checksum. If it agrees with yours, the
letter you have written is the letter that was sent.

Yours, bit for bit,
The encoder
"""


def member(name, body, content):
    header = b"\x1f\x8b\x08\x08" + struct.pack("<IBB", DATE, 0, 3) + name.encode() + b"\0"
    return header + body + struct.pack("<II", zlib.crc32(content), len(content))


def deflated(name, *parts, memory=8):
    """One member. Each part starts a new block, and less memory makes blocks shorter."""
    packer = zlib.compressobj(9, zlib.DEFLATED, -15, memory)
    body = b"".join(packer.compress(part) + packer.flush(zlib.Z_BLOCK) for part in parts[:-1])
    return member(name, body + packer.compress(parts[-1]) + packer.flush(), b"".join(parts))


def diary(rng, days):
    sky = ["clear", "hazy", "low and grey", "broken by high cloud", "heavy with rain", "red at dawn"]
    wind = ["north", "north-east", "east", "south-west", "west"]
    chore = ["We cleaned the rain gauge", "The mast needed a new bolt", "A fox slept under the hut",
             "The supply boat came late", "We counted the geese on the marsh", "Nothing broke, for once",
             "The battery ran low by evening", "Frost had jammed the wind vane"]

    def boat():
        return "".join(rng.choice("bdfghklmnprstvw") + rng.choice("aeeiou") for _ in range(3)).title()

    return "".join(
        f"Day {day}. The sky was {rng.choice(sky)}, with a wind of {rng.randint(2, 40)} knots from the "
        f"{rng.choice(wind)}. {rng.choice(chore)}. The {boat()} sailed past.\n" for day in range(1, days + 1))


def readings(rng, count):
    rows, warmth = ["minute,celsius,hectopascal,humidity\n"], 8.0
    for minute in range(count):
        warmth += rng.uniform(-0.2, 0.2)
        rows.append(f"{minute},{warmth:.1f},{1013 + rng.gauss(0, 3):.1f},{rng.randint(55, 95)}\n")
    return "".join(rows)


def events(rng, count):
    kinds = ["reading stored"] * 8 + ["upload finished", "clock adjusted", "sensor timeout"]
    return "".join(json.dumps({"time": DATE + 60 * number, "sensor": rng.choice(["mast", "hut", "marsh"]),
                               "event": rng.choice(kinds)}) + "\n" for number in range(count))


def journal(rng, count):
    messages = ["INFO mast: wind in knots", "INFO hut: battery charge in percent", "WARN radio: no answer on channel",
                "INFO marsh: water level in centimetres", "DEBUG clock: drift"]
    lines, second = [], 0
    for _ in range(count):
        second += rng.randint(1, 25)
        time = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
        lines.append(f"2026-01-01 {time} {rng.choice(messages)} {rng.randint(1, 99)}\n")
    return "".join(lines)


def station_files(rng):
    files = {"letter.txt": LETTER, "diary/spring.txt": diary(rng, 90), "diary/summer.txt": diary(rng, 40)}
    files |= {f"readings/week-{week}.csv": readings(rng, 200 * week) for week in (1, 2, 3)}
    files |= {"events.json": events(rng, 400), "photograph.raw": rng.randbytes(2500)}
    files["old/letter.txt.gz"] = deflated("letter.txt", LETTER.encode())
    return {f"station/{name}": data.encode() if isinstance(data, str) else data for name, data in files.items()}


def as_tar(files):
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mtime = len(data), DATE
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def as_zip(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            method = zipfile.ZIP_STORED if name.endswith((".raw", ".gz")) else zipfile.ZIP_DEFLATED
            entry = zipfile.ZipInfo(name, (2026, 1, 1, 0, 0, 0))
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, method, 9)
    return out.getvalue()


def main():
    rng = random.Random(1951)
    photo = base64.encodebytes(rng.randbytes(7000)).decode()
    station = [text.encode() for text in (
        "# Diary\n" + diary(rng, 440), "# Readings\n" + readings(rng, 2200),
        "# Photograph\n" + photo, "# Events\n" + events(rng, 2000))]
    log = deflated("truncated.log", events(rng, 2500).encode(), memory=4)
    paragraphs = [LETTER[:500], LETTER[500:900], LETTER[900:]]
    files = {
        "letter.txt.gz": deflated("letter.txt", LETTER.encode()),
        "station.txt.gz": deflated("station.txt", *station, memory=5),
        "three-types.bin.gz": deflated("three-types.bin", LETTER.encode(), rng.randbytes(600), b"The end.\n"),
        "members.txt.gz": b"".join(deflated("members.txt", text.encode()) for text in paragraphs),
        "cabracadabra.txt.gz": deflated("cabracadabra.txt", b"cabracadabrarrarrad"),
        "truncated.log.gz": log[:len(log) * 2 // 3],
    }
    archived = station_files(rng)
    files["station.tar.gz"] = deflated("station.tar", as_tar(archived), memory=6)
    files["station.zip"] = as_zip(archived)
    flipped = bytearray(deflated("flipped-bit.log", events(rng, 1500).encode(), memory=4))
    flipped[len(flipped) * 3 // 5] ^= 0x10
    holed = bytearray(deflated("hole.log", journal(rng, 5000).encode(), memory=5))
    holed[16384:20480] = bytes(4096)
    files |= {"flipped-bit.log.gz": flipped, "hole.log.gz": holed}
    overwritten = bytearray(deflated("overwritten.log", journal(rng, 5000).encode(), memory=8))
    overwritten[20480:20992] = rng.randbytes(512)
    files["overwritten.log.gz"] = overwritten
    for name, data in files.items():
        if not name.endswith((".log.gz", ".zip")):
            gzip.decompress(data)
        (FOLDER / name).write_bytes(data)


main()
