<?xml version="1.0" encoding="UTF-8"?>
{% if version.number == "1.0.0" %}
<ServiceExceptionReport xmlns="http://www.opengis.net/ogc" version="1.2.0">
  <ServiceException code="{{ error.code }}" locator="{{ error.locator }}">{{ cause }}</ServiceException>
</ServiceExceptionReport>
{% else %}
<ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows" version="1.0.0">
  <ows:Exception exceptionCode="{{ error.code }}" locator="{{ error.locator }}">
    <ows:ExceptionText>{{ cause }}</ows:ExceptionText>
  </ows:Exception>
</ows:ExceptionReport>
{% endif %}
