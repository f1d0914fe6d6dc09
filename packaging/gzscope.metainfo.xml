<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>gzscope.desktop</id>
  <name>gzscope</name>
  <summary>See where every bit of a gzip file goes</summary>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT OR Apache-2.0</project_license>
  <description>
    <p>
      Shows the header, blocks, Huffman trees and output of a compressed file, and explains them bit by bit at any size.
      It lists the files in a tarball or ZIP, compares two files, and repairs or recovers damaged ones.
    </p>
  </description>
  <launchable type="desktop-id">gzscope.desktop</launchable>
  <provides>
    <binary>gzscope</binary>
    <mediatype>application/gzip</mediatype>
  </provides>
  <content_rating type="oars-1.1"/>
  <releases>
    <release version="0.2.0" date="2027-01-08"/>
    <release version="0.1.0" date="2026-12-20"/>
  </releases>
</component>
