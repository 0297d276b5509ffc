<products xmlns:tal="http://xml.zope.org/namespaces/tal">
  <product tal:repeat="p here" tal:attributes="sku p/sku; price p/price" tal:content="p/name"/>
</products>
