<?xml version="1.0" encoding="UTF-8"?>
{% macro methods() %}
<DCPType><HTTP><Get onlineResource="{{ address }}?"/></HTTP></DCPType>
<DCPType><HTTP><Post onlineResource="{{ address }}"/></HTTP></DCPType>
{%- endmacro %}
<WFS_Capabilities version="1.0.0" xmlns="http://www.opengis.net/wfs"
    {% for prefix, namespace in namespaces.items() %}
    xmlns:{{ prefix }}="{{ namespace }}"
    {% endfor %}
    xmlns:ogc="http://www.opengis.net/ogc">
  <Service>
    <Name>WFS</Name>
    <Title>{{ title }}</Title>
    <Abstract>{{ abstract }}</Abstract>
    <OnlineResource>{{ address }}</OnlineResource>
  </Service>
  <Capability>
    <Request>
      <GetCapabilities>{{ methods() }}</GetCapabilities>
      <DescribeFeatureType>
        <SchemaDescriptionLanguage><XMLSCHEMA/></SchemaDescriptionLanguage>
        {{ methods() }}
      </DescribeFeatureType>
      <GetFeature>
        <ResultFormat><GML2/></ResultFormat>
        {{ methods() }}
      </GetFeature>
    </Request>
  </Capability>
  <FeatureTypeList>
    <Operations><Query/></Operations>
    {% for name, title, (west, south, east, north) in types %}
    <FeatureType>
      <Name>{{ name }}</Name>
      <Title>{{ title }}</Title>
      <SRS>{{ version.srs_name }}</SRS>
      <LatLongBoundingBox minx="{{ west }}" miny="{{ south }}" maxx="{{ east }}" maxy="{{ north }}"/>
    </FeatureType>
    {% endfor %}
  </FeatureTypeList>
  <ogc:Filter_Capabilities>
    <ogc:Spatial_Capabilities>
      <ogc:Spatial_Operators>
        <ogc:BBOX/><ogc:Equals/><ogc:Disjoint/><ogc:Intersect/><ogc:Touches/><ogc:Crosses/>
        <ogc:Within/><ogc:Contains/><ogc:Overlaps/><ogc:Beyond/><ogc:DWithin/>
      </ogc:Spatial_Operators>
    </ogc:Spatial_Capabilities>
    <ogc:Scalar_Capabilities>
      <ogc:Logical_Operators/>
      <ogc:Comparison_Operators>
        <ogc:Simple_Comparisons/><ogc:Like/><ogc:Between/><ogc:NullCheck/>
      </ogc:Comparison_Operators>
      <ogc:Arithmetic_Operators><ogc:Simple_Arithmetic/></ogc:Arithmetic_Operators>
    </ogc:Scalar_Capabilities>
  </ogc:Filter_Capabilities>
</WFS_Capabilities>
