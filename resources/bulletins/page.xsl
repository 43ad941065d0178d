<?xml version="1.0" encoding="UTF-8"?>
<!-- The unified document as a web page. The page: functions give words, colours and maps. -->
<xsl:stylesheet version="1.0"
                xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:b="urn:honbu:bulletin:1"
                xmlns:page="urn:honbu:bulletin:page"
                exclude-result-prefixes="b page">
  <xsl:output method="html" encoding="UTF-8"/>

  <xsl:template match="/b:main">
    <html lang="{page:language()}">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; img-src data:; style-src 'unsafe-inline'"/>
        <title>
          <xsl:choose>
            <xsl:when test="count(b:item) = 1"><xsl:value-of select="b:item/b:title"/></xsl:when>
            <xsl:otherwise><xsl:value-of select="page:word('bulletins')"/></xsl:otherwise>
          </xsl:choose>
        </title>
        <style>
          body { font-family: sans-serif; color: #1d2630; max-width: 46em; margin: auto; padding: 1em }
          article { border-top: 2px solid #9aa3ad; margin-top: 2em }
          img { width: 100% }
          table { border-collapse: collapse; width: 100%; margin: 1em 0 }
          th, td { text-align: left; padding: .2em .5em; border-bottom: 1px solid #dde1e6 }
          .text { white-space: pre-wrap }
          .flag { padding: .5em; font-weight: bold; color: #fff; background: #1c6dd0 }
          .exercise { position: sticky; top: 0 }
          .swatch { display: inline-block; width: .9em; height: .9em; margin-right: .4em; border: 1px solid #9aa3ad }
        </style>
      </head>
      <body>
        <xsl:if test="page:summary()">
          <h1><xsl:value-of select="page:summary()"/></h1>
          <p><xsl:value-of select="page:word('as-issued')"/></p>
        </xsl:if>
        <xsl:if test="not(b:item)"><p><xsl:value-of select="page:word('none')"/></p></xsl:if>
        <xsl:apply-templates select="b:item"/>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="b:item">
    <article>
      <xsl:if test="@status != 'actual'">
        <p class="flag exercise">
          <xsl:choose>
            <xsl:when test="@status = 'drill'">訓練 DRILL: </xsl:when>
            <xsl:otherwise>試験 TEST: </xsl:otherwise>
          </xsl:choose>
          <xsl:value-of select="page:word(string(@status))"/>
        </p>
      </xsl:if>
      <h2><xsl:value-of select="b:title"/></h2>
      <xsl:if test="@action != 'issue'">
        <p class="flag"><xsl:value-of select="page:word(string(@action))"/></p>
      </xsl:if>
      <p class="text"><xsl:value-of select="b:description"/></p>
      <img src="{page:map(string(position()))}" alt="{page:word('map')}"/>
      <table>
        <xsl:apply-templates mode="fact" select="b:issuedAt | b:expiresAt | b:sender
            | b:details/b:occurredAt | b:details/b:place | b:details/b:depthKm
            | b:details/b:magnitudeText | b:details/b:maxIntensity"/>
      </table>
      <p class="text"><xsl:value-of select="b:details/b:text"/></p>
      <xsl:variable name="areas" select="b:details//*[@table]"/>
      <xsl:if test="$areas">
        <table>
          <tr>
            <th><xsl:value-of select="page:word('area')"/></th>
            <th><xsl:value-of select="page:word('state')"/></th>
            <xsl:if test=".//@height | .//@arrival">
              <th><xsl:value-of select="page:word('height')"/></th>
              <th><xsl:value-of select="page:word('arrival')"/></th>
            </xsl:if>
            <th><xsl:value-of select="page:word('note')"/></th>
          </tr>
          <xsl:apply-templates mode="area" select="$areas/b:notice | $areas[not(b:notice)]">
            <xsl:with-param name="waves" select="boolean(.//@height | .//@arrival)"/>
          </xsl:apply-templates>
        </table>
      </xsl:if>
    </article>
  </xsl:template>

  <xsl:template mode="fact" match="*">
    <tr>
      <th><xsl:value-of select="page:word(local-name())"/></th>
      <td>
        <xsl:choose>
          <xsl:when test="self::b:issuedAt | self::b:expiresAt | self::b:occurredAt">
            <xsl:value-of select="page:time(string())"/>
          </xsl:when>
          <xsl:when test="self::b:depthKm = 0"><xsl:value-of select="page:word('shallow')"/></xsl:when>
          <xsl:when test="self::b:maxIntensity"><xsl:value-of select="page:label('', string())"/></xsl:when>
          <xsl:otherwise><xsl:value-of select="."/></xsl:otherwise>
        </xsl:choose>
      </td>
    </tr>
  </xsl:template>

  <!-- A row for each notice, and for each area that has none. -->
  <xsl:template mode="area" match="*">
    <xsl:param name="waves"/>
    <xsl:variable name="area" select="ancestor-or-self::*[@table][1]"/>
    <tr>
      <td style="padding-left: {count(ancestor-or-self::*[@table]) - 0.5}em">
        <xsl:value-of select="$area/@name"/>
        <xsl:if test="$area/@name = ''"><xsl:value-of select="$area/@code"/></xsl:if>
      </td>
      <td>
        <xsl:if test="@level != 'none' or @label">
          <span class="swatch" style="background: {page:colour(string(@hazard), string(@level))}"/>
          <xsl:value-of select="page:label(string(@hazard), string(@level))"/>
        </xsl:if>
      </td>
      <xsl:if test="$waves">
        <td><xsl:value-of select="@height"/></td>
        <td><xsl:value-of select="page:time(string(@arrival))"/></td>
      </xsl:if>
      <td><xsl:value-of select="concat(@label, ' ', @note)"/></td>
    </tr>
  </xsl:template>
</xsl:stylesheet>
