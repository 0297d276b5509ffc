<offers>
  <offer tal:repeat="p here/catalog/product" tal:attributes="sold python:None if int(p.stock) > 0 else 'out'">
    <name tal:content="python:p.title.strip().upper()[:40]"/>
    <text tal:content="python:' '.join(p.description.split())"/>
    <link tal:attributes="href python:'/p/' + url_quote(p.title.lower().replace(' ', '_'))"/>
    <gross tal:condition="p/price" tal:content="python:f'{float(p.price) * 1.19:.2f} for {p.stock}'"/>
    <word tal:repeat="w python:p.title.split()" tal:content="python:'%s.' % w"/>
  </offer>
</offers>
