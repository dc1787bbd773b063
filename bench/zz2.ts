import {readFileSync,readdirSync} from 'node:fs'; import {gunzipSync} from 'node:zlib';
import {detectLanguage,scoreText} from '@undertone/model';
let all=0,ok=0,rel=0,relbad=0; const per:any={};
for(const f of readdirSync('../shared/data').filter(f=>f.includes('-dev')&&!f.includes('goem')||f.includes('de-train'))){const rows=gunzipSync(readFileSync('../shared/data/'+f)).toString().trim().split('\n').map(l=>JSON.parse(l)); let o=0;
for(const r of rows){const d=detectLanguage(r.text); if(d.language===r.language)o++; if(f.includes('train'))continue; all++; if(d.language===r.language)ok++; if(d.reliable){rel++; if(d.language!==r.language)relbad++}} per[f]=o+'/'+rows.length}
console.log(per,ok/all,rel,rel/all,relbad);
const t=gunzipSync(readFileSync('../shared/data/tweeteval-train.jsonl.gz')).toString().trim().split('\n').map(l=>JSON.parse(l).text);
for(const l of ['en',null,'en',null]){const a=performance.now();let s=0;for(const x of t)s+=scoreText(x,l).confidence?.positive??0;console.log(l,((performance.now()-a)*1000/t.length).toFixed(1),'us',s)}
