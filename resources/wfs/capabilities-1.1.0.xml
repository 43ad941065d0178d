<?xml version="1.0" encoding="UTF-8"?>
{% set formats = [version.gml_format, "text/xml; subtype=gml/2.1.2", "application/json"] %}
<WFS_Capabilities version="1.1.0" xmlns="http://www.opengis.net/wfs"
    {% for prefix, namespace in namespaces.items() %}
    xmlns:{{ prefix }}="{{ namespace }}"
    {% endfor %}
    xmlns:gml="http://www.opengis.net/gml" xmlns:ogc="http://www.opengis.net/ogc"
    xmlns:ows="http://www.opengis.net/ows" xmlns:xlink="http://www.w3.org/1999/xlink">
  <ows:ServiceIdentification>
    <ows:Title>{{ title }}</ows:Title>
    <ows:Abstract>{{ abstract }}</ows:Abstract>
    <ows:ServiceType>WFS</ows:ServiceType>
    <ows:ServiceTypeVersion>1.1.0</ows:ServiceTypeVersion>
    <ows:ServiceTypeVersion>1.0.0</ows:ServiceTypeVersion>
  </ows:ServiceIdentification>
  <ows:ServiceProvider>
    <ows:ProviderName>{{ title }}</ows:ProviderName>
    <ows:ServiceContact/>
  </ows:ServiceProvider>
  <ows:OperationsMetadata>
    {% for operation, parameters in {
      "GetCapabilities": {"AcceptVersions": ["1.1.0", "1.0.0"]},
      "DescribeFeatureType": {"outputFormat": formats[:1]},
      "GetFeature": {"resultType": ["results", "hits"], "outputFormat": formats},
    }.items() %}
    <ows:Operation name="{{ operation }}">
      <ows:DCP>
        <ows:HTTP>
          <ows:Get xlink:href="{{ address }}?"/>
          <ows:Post xlink:href="{{ address }}"/>
        </ows:HTTP>
      </ows:DCP>
      {% for name, values in parameters.items() %}
      <ows:Parameter name="{{ name }}">
        {% for value in values %}
        <ows:Value>{{ value }}</ows:Value>
        {% endfor %}
      </ows:Parameter>
      {% endfor %}
    </ows:Operation>
    {% endfor %}
  </ows:OperationsMetadata>
  <FeatureTypeList>
    <Operations><Operation>Query</Operation></Operations>
    {% for name, title, (west, south, east, north) in types %}
    <FeatureType>
      <Name>{{ name }}</Name>
      <Title>{{ title }}</Title>
      <DefaultSRS>{{ version.srs_name }}</DefaultSRS>
      {% for code in other_systems %}
      <OtherSRS>urn:ogc:def:crs:EPSG::{{ code }}</OtherSRS>
      {% endfor %}
      <OutputFormats>{% for format in formats %}<Format>{{ format }}</Format>{% endfor %}</OutputFormats>
      <ows:WGS84BoundingBox>
        <ows:LowerCorner>{{ west }} {{ south }}</ows:LowerCorner>
        <ows:UpperCorner>{{ east }} {{ north }}</ows:UpperCorner>
      </ows:WGS84BoundingBox>
    </FeatureType>
    {% endfor %}
  </FeatureTypeList>
  <ogc:Filter_Capabilities>
    <ogc:Spatial_Capabilities>
      <ogc:GeometryOperands>
        {% for name in ["Envelope", "Point", "LineString", "Polygon"] %}
        <ogc:GeometryOperand>gml:{{ name }}</ogc:GeometryOperand>
        {% endfor %}
      </ogc:GeometryOperands>
      <ogc:SpatialOperators>
        {% for name in "BBOX Equals Disjoint Intersects Touches Crosses Within Contains Overlaps Beyond DWithin".split() %}
        <ogc:SpatialOperator name="{{ name }}"/>
        {% endfor %}
      </ogc:SpatialOperators>
    </ogc:Spatial_Capabilities>
    <ogc:Scalar_Capabilities>
      <ogc:LogicalOperators/>
      <ogc:ComparisonOperators>
        {% for name in "LessThan GreaterThan LessThanEqualTo GreaterThanEqualTo EqualTo NotEqualTo Like Between NullCheck".split() %}
        <ogc:ComparisonOperator>{{ name }}</ogc:ComparisonOperator>
        {% endfor %}
      </ogc:ComparisonOperators>
      <ogc:ArithmeticOperators><ogc:SimpleArithmetic/></ogc:ArithmeticOperators>
    </ogc:Scalar_Capabilities>
    <ogc:Id_Capabilities><ogc:EID/><ogc:FID/></ogc:Id_Capabilities>
  </ogc:Filter_Capabilities>
</WFS_Capabilities>
