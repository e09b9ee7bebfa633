<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-fuzzrel">
    <comment>FuzzRel project</comment>
    <sub-class-of type="application/json"/>
    <icon name="fuzzrel"/>
    <glob pattern="*.fuzzrel"/>
  </mime-type>
</mime-info>
